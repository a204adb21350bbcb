package workload

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/granary-ndn/granary/internal/textfile"
)

// The names of columns, as plainName leaves them, the preferred first.
const (
	contentNames = "content contentid contentname object objectid obj objid url uri requesturl requesturi key item itemid name path file filename id"
	timeNames    = "time timestamp times timesec timeseconds ts datetime requesttime clocktime seconds"
	sizeNames    = "size bytes sizebytes sizeb contentsize objectsize objsize contentlength length"
	routerNames  = "client router node"
	hostNames    = "host clientip clientid ip remotehost remoteaddr user userid"
	linkNames    = "from to source target src dst"
)

// plainName drops what only separates words: "Object ID" is "objectid".
func plainName(name string) string {
	return strings.Map(func(c rune) rune {
		if strings.ContainsRune(" _-.()[]", c) {
			return -1
		}
		return c
	}, strings.ToLower(name))
}

// columns lists the columns that have one of names, in the order of names.
func columns(h textfile.Header, names string) (found []int) {
	plain := make([]string, len(h.Columns))
	for i, name := range h.Columns {
		plain[i] = plainName(name)
	}
	for name := range strings.FieldsSeq(names) {
		for i := range plain {
			if plain[i] == name {
				found = append(found, i)
			}
		}
	}
	return found
}

func column(h textfile.Header, names string) int { return append(columns(h, names), -1)[0] }

// traceHeader finds a header that names a content, or else one that names a time.
func traceHeader(head []byte) (textfile.Header, bool) {
	h, ok := textfile.FindHeader(head, func(h textfile.Header) bool {
		return column(h, contentNames) >= 0 && (len(h.Columns) > 1 || onlyTitlesAbove(head, h.Line))
	})
	if ok {
		return h, true
	}
	return textfile.FindHeader(head, func(h textfile.Header) bool { return len(h.Columns) > 1 && column(h, timeNames) >= 0 })
}

// onlyTitlesAbove tells a lone header from the word "key" in a list of
// contents, or in a comment.
func onlyTitlesAbove(head []byte, line int) bool {
	for text := range bytes.Lines(head) {
		text = dataLine(text)
		if line--; line == 0 {
			return len(text) > 0
		}
		if len(text) > 0 && !bytes.ContainsAny(text, " =") {
			break
		}
	}
	return false
}

type csvReader struct {
	*input
	table                                   *textfile.Table
	content, time, date, size, router, host int // columns, or -1
	unit                                    float64
	width                                   int // of the previous row
	dates                                   dateParser
	dated                                   bool
	stamp                                   []byte
}

func openCSV(in *input, trace Trace) (reader, error) {
	head := in.file.Head()
	h, ok := traceHeader(head)
	if trace.Column != "" && h.Column(trace.Column) < 0 {
		if named, found := textfile.FindHeader(head, func(h textfile.Header) bool { return h.Column(trace.Column) >= 0 }); found {
			h, ok = named, true
		}
	}
	if !ok {
		h, _ = textfile.FindHeader(head, func(textfile.Header) bool { return true })
	}
	c := &csvReader{
		input: in, time: column(h, timeNames), date: column(h, "date"), unit: 1,
		size: column(h, sizeNames), router: column(h, routerNames), host: column(h, hostNames), width: len(h.Columns),
	}
	var err error
	if c.content, err = contentColumn(h, trace.Column); err != nil {
		return nil, &textfile.Error{Path: trace.File, Line: h.Line, Err: err}
	}
	for i, unit := range []string{"ms", "us", "ns"} {
		if at := column(h, "time"+unit+" timestamp"+unit); c.time < 0 && at >= 0 {
			c.time, c.unit = at, []float64{1e3, 1e6, 1e9}[i]
		}
	}
	if c.time < 0 {
		c.time, c.date = c.date, -1
	}
	c.settleRoles(h)
	c.table, err = textfile.NewTable(in.file, func(found textfile.Header) bool { return found.Line == h.Line })
	return c, err
}

// settleRoles gives no column two roles, and remarks on those that have none.
func (c *csvReader) settleRoles(h textfile.Header) {
	if c.router >= 0 && c.router != c.content {
		c.host = -1
	}
	used := []int{c.content}
	for _, role := range []*int{&c.time, &c.date, &c.size, &c.router, &c.host} {
		if *role == c.content {
			*role = -1
		}
		used = append(used, *role)
	}
	var ignored []string
	for i, name := range h.Columns {
		if name != "" && !slices.Contains(used, i) {
			ignored = append(ignored, name)
		}
	}
	if len(ignored) > 0 {
		c.remarks = append(c.remarks, fmt.Sprintf("contents are in the column %s; columns ignored: %s",
			textfile.Quote(h.Columns[c.content]), textfile.Quote(strings.Join(ignored, ", "))))
	}
}

func contentColumn(h textfile.Header, chosen string) (int, error) {
	const hint = "name the one that holds the content with --column or column:"
	all := textfile.Quote(strings.Join(h.Columns, ", "))
	if chosen != "" {
		if at := h.Column(chosen); at >= 0 {
			return at, nil
		}
		return 0, fmt.Errorf("there is no column %s; the header row has %s", textfile.Quote(chosen), all)
	}
	found := columns(h, contentNames)
	if len(found) == 0 {
		return 0, fmt.Errorf("the header row has no column content, only %s; %s", all, hint)
	}
	if len(found) > 1 {
		// Beside another candidate, "id" numbers the rows.
		first, second := h.Columns[found[0]], h.Columns[found[1]]
		if first == second || first != "content" && second != "id" {
			return 0, fmt.Errorf("the columns %s and %s could both be the content; %s", textfile.Quote(first), textfile.Quote(second), hint)
		}
	}
	return found[0], nil
}

func (c *csvReader) next(r *record) error {
	t := c.table
	if !t.Scan() {
		if err := t.Err(); err != nil {
			return err
		}
		return c.end()
	}
	if t.Len() <= max(c.content, c.time, c.size, c.router, c.host) || t.Len() < c.width && c.file.Unterminated() {
		return t.Errorf("the row is cut short: it has %d of %d fields", t.Len(), len(t.Columns))
	}
	c.width = min(t.Len(), len(t.Columns))
	for _, at := range [...]int{c.content, c.time, c.router} {
		if at >= 0 && len(t.Field(at)) == 0 {
			return t.Errorf("the column %s is empty", textfile.Quote(t.Columns[at]))
		}
	}
	r.setContent(t.Field(c.content))
	r.router, r.host = t.Field(c.router), t.Field(c.host)
	var err error
	if r.timed = c.time >= 0; r.timed {
		if r.time, err = c.seconds(); err != nil {
			return err
		}
	}
	r.size, err = c.bytes()
	return err
}

func (c *csvReader) seconds() (float64, error) {
	text := c.table.Field(c.time)
	if !c.dated {
		seconds, err := c.table.Float(c.time)
		if err == nil {
			return seconds / c.unit, nil
		}
		if c.dated = bytes.ContainsAny(text, ":/-") || bytes.Count(text, []byte{'.'}) == 2; !c.dated {
			return 0, err
		}
	}
	if c.date >= 0 && bytes.IndexByte(text[:min(3, len(text))], ':') > 0 {
		c.stamp = append(append(append(c.stamp[:0], c.table.Field(c.date)...), ' '), text...)
		text = c.stamp
	}
	seconds, ok := c.dates.parse(text)
	if !ok {
		return 0, c.table.Errorf("the time %s is unclear; write all times as seconds, or all as in 2024-12-31 23:59:59", textfile.Quote(text))
	}
	return seconds, nil
}

func (c *csvReader) bytes() (uint32, error) {
	text := c.table.Field(c.size)
	// A table library writes 512.0 once a column has a gap. But 512.000 may be thousands.
	digits := text
	for _, zero := range [...]string{".0", ",0", ".00", ",00"} {
		digits = bytes.TrimSuffix(digits, []byte(zero))
	}
	size, ok := c.input.size(digits)
	if !ok {
		return 0, c.table.Errorf("the size %s is not a whole number of bytes, in digits alone", textfile.Quote(text))
	}
	return size, nil
}
