package topology

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/granary-ndn/granary/internal/textfile"
)

var (
	nedNetwork     = regexp.MustCompile(`(?m)^\s*network\s+\w+\s*(extends\s+[\w.]+\s*)?(//.*\s*)*\{`)
	nedComment     = regexp.MustCompile(`//.*`)
	nedSize        = regexp.MustCompile(`[\s:;{]n\s*=\s*(?:default\s*\(\s*)?(\d+)[\s)]*;`)
	nedRoles       = regexp.MustCompile(`\bnode_(repos|clients)\s*=`)
	nedChannel     = regexp.MustCompile(`\bchannel\s+(\w+)[^{};]*\{([^{}]*)\}`)
	nedConnections = regexp.MustCompile(`\bconnections(\s+allowunconnected)?\s*:`)
	// Two ends, and between them perhaps a channel's name and parameters.
	nedLink = regexp.MustCompile(`^` + nedEnd + `<-->\s*(?:([\w.]*)\s*(?:\{([^{}]*)\})?\s*<-->\s*)?` + nedEnd + `$`)
)

const nedEnd = `node\s*\[\s*(\d+)\s*\]\s*\.\s*\w+\s*(?:\+\+|\[\s*\d+\s*\])?\s*`

func isNED(h head) bool { return nedNetwork.Match(h.text) }

// readNED reads ccnSim's networks: "n = 11;" and a list of connections such as
// "node[1].face++ <--> { delay = 5ms; } <--> node[0].face++;". It does not run
// NED's loops and conditions.
func readNED(b *builder) error {
	text, err := b.wholeText()
	if err != nil {
		return err
	}
	text = nedComment.ReplaceAllString(text, "")
	section := nedConnections.FindStringIndex(text)
	if section == nil {
		return b.at(errors.New(`the file has no "connections:" section`))
	}
	parameters, rest := text[:section[1]], text[section[1]:]
	if err := b.nedRouters(parameters); err != nil {
		return b.at(err)
	}
	channels := map[string]string{"": "", "ned.IdealChannel": "", "ned.DelayChannel": "", "ned.DatarateChannel": ""}
	for _, c := range nedChannel.FindAllStringSubmatch(parameters, -1) {
		channels[c[1]] = c[2]
	}
	b.line = 1 + strings.Count(parameters, "\n")
	for {
		statement := strings.TrimLeft(rest, " \t\n")
		b.line += strings.Count(rest[:len(rest)-len(statement)], "\n")
		if strings.HasPrefix(statement, "}") {
			if nedConnections.MatchString(statement) {
				return b.at(errors.New("a second network follows; keep one network to a file"))
			}
			return nil
		}
		if statement, rest = cutStatement(statement); rest == "" {
			return b.at(errors.New("the file is cut off, or a semicolon or closing brace is missing"))
		}
		if err := b.nedConnection(statement, channels); err != nil {
			return b.at(err)
		}
		b.line += strings.Count(statement, "\n")
	}
}

func (b *builder) nedRouters(parameters string) error {
	if nedRoles.MatchString(parameters) {
		b.remark("node_repos and node_clients were left out: name origins and clients in the experiment")
	}
	size := nedSize.FindStringSubmatchIndex(parameters)
	if size == nil {
		return nil
	}
	b.line = 1 + strings.Count(parameters[:size[2]], "\n")
	nodes, err := strconv.Atoi(parameters[size[2]:size[3]])
	if err != nil || nodes > MaxNodes {
		return fmt.Errorf("n is more than the limit of %d routers", MaxNodes)
	}
	for n := range nodes {
		if err := b.declare(routerRecord{id: strconv.Itoa(n)}); err != nil {
			return err
		}
	}
	return nil
}

// cutStatement cuts at the first semicolon outside braces.
func cutStatement(text string) (statement, rest string) {
	depth := 0
	for i, c := range text {
		switch {
		case c == '{':
			depth++
		case c == '}':
			depth--
		case c == ';' && depth == 0:
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}

func (b *builder) nedConnection(statement string, channels map[string]string) error {
	m := nedLink.FindStringSubmatch(statement)
	if m == nil {
		return fmt.Errorf("%w; loops, conditions and other modules are not read",
			expected("node[0].face++ <--> node[1].face++", strings.Fields(statement)))
	}
	inherited, ok := channels[m[2]]
	if !ok {
		return fmt.Errorf("the channel %s is not defined in this file", textfile.Quote(m[2]))
	}
	var attributes []attribute
	for setting := range strings.SplitSeq(inherited+";"+m[3], ";") {
		key, value, _ := strings.Cut(setting, "=")
		value = strings.TrimSpace(value)
		switch strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(key), "parameters:")) {
		case "":
		case "delay":
			attributes = append(attributes, attribute{delay, value, "s"})
		case "datarate":
			attributes = append(attributes, attribute{bandwidth, value, "bps"})
		case "per":
			attributes = append(attributes, attribute{loss, value, ""})
		default:
			b.count("channel parameters other than delay, datarate and per left out")
		}
	}
	return b.link(m[1], m[4], attributes...)
}
