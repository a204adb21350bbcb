package pcc

import "github.com/granary-ndn/granary/router"

// tags are the two fields of section III.A.
type tags struct {
	jg bool  // routers still compare popularity
	ca uint8 // 2: every router stores; 1: this router stores; 0: it does not
}

// A new Interest has a zero hint, so the hint holds the tags' distance from their defaults, true and 2.
const judged = 1 << 2

func readTags(h router.Hint) tags {
	return tags{jg: h[0]&judged == 0, ca: 2 - min(uint8(h[0]&3), 2)}
}

func (t tags) hint() router.Hint {
	h := router.Hint{uint64(2 - t.ca)}
	if !t.jg {
		h[0] |= judged
	}
	return h
}
