package granary

import (
	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

// tag is a content's short name in tables and news. It is never 0.
type tag uint32

// entry is what a router knows about one content.
type entry struct {
	count   float32        // Interests seen, decayed
	last    uint32         // the clock at the latest of them
	near    [2]router.Node // the nearest other holders, in order
	gone    router.Node    // the holder that was last withdrawn
	slot    cache.Slot     // in this router's store
	pending bool           // an Interest has gone upstream, so the next may end here
}

const (
	ways       = 8
	minEntries = 4096
	maxEntries = 1 << 22
)

// directory is a set-associative table. It doubles up to a limit, and then a new
// content replaces the least wanted one of its set.
type directory struct {
	tags    [][ways]tag
	entries []entry
	used    int
}

func (d *directory) find(t tag) *entry {
	if len(d.tags) == 0 {
		return nil
	}
	set := int(t) & (len(d.tags) - 1)
	for way, have := range &d.tags[set] {
		if have == t {
			return &d.entries[set*ways+way]
		}
	}
	return nil
}

// add makes an entry for a tag that has none, and may move all others. It returns
// nil if stored contents fill the set.
func (d *directory) add(t tag, clock uint32, limit int) *entry {
	if 3*d.used >= 2*len(d.entries) && len(d.entries) < limit {
		d.grow()
	}
	set := int(t) & (len(d.tags) - 1)
	entries, choice, least := d.entries[set*ways:][:ways], -1, float32(0)
	for way, have := range &d.tags[set] {
		if have == 0 {
			choice = way
			d.used++
			break
		}
		e := &entries[way]
		wanted := (e.count + 0.5) / float32(int(clock-e.last)+len(d.entries))
		if e.slot == cache.NoSlot && (choice < 0 || wanted < least) {
			choice, least = way, wanted
		}
	}
	if choice < 0 {
		return nil
	}
	d.tags[set][choice] = t
	entries[choice] = entry{last: clock, near: [2]router.Node{router.None, router.None}, gone: router.None, slot: cache.NoSlot}
	return &entries[choice]
}

func (d *directory) grow() {
	old, sets := *d, max(2, 2*len(d.tags))
	d.tags, d.entries = make([][ways]tag, sets), make([]entry, sets*ways)
	for from := range old.tags {
		var filled [2]int
		for way, t := range &old.tags[from] {
			if t != 0 {
				set := int(t) & (sets - 1)
				n := &filled[set/len(old.tags)]
				d.tags[set][*n], d.entries[set*ways+*n] = t, old.entries[from*ways+way]
				*n++
			}
		}
	}
}

// entry finds or makes a content's entry. It is valid until the next call, and may be nil.
func (s *granary) entry(t tag) *entry {
	if e := s.table.find(t); e != nil {
		return e
	}
	return s.table.add(t, s.clock, min(max(s.o.Table*s.scale(), minEntries), maxEntries))
}

// learn notes a holder and returns its place among the nearest, or -1 if it is not one of them.
func (s *granary) learn(e *entry, holder router.Node) int {
	if e.gone == holder {
		e.gone = router.None
	}
	switch holder {
	case e.near[0]:
		return 0
	case e.near[1]:
		return 1
	}
	d := s.distance(holder)
	for place, other := range e.near {
		if other != router.None {
			if to := s.distance(other); to < d || to == d && other < holder {
				continue
			}
		}
		e.near[1] = e.near[0]
		e.near[place] = holder
		return place
	}
	return -1
}

// forget withdraws a holder and returns the place it had, or -1.
func (e *entry) forget(holder router.Node) int {
	switch holder {
	case e.near[0]:
		e.near, e.gone = [2]router.Node{e.near[1], router.None}, holder
		return 0
	case e.near[1]:
		e.near[1], e.gone = router.None, holder
		return 1
	}
	return -1
}

func (s *granary) distance(to router.Node) float64 { return s.m.Distance(s.self, to) }

// source is where this router would get a content if not from except: a holder, or None for the origin.
func (s *granary) source(e *entry, origin, except router.Node) (router.Node, float64) {
	best, least := router.None, s.distance(origin)
	for _, holder := range e.near {
		if holder != router.None && holder != except {
			if d := s.distance(holder); d < least {
				best, least = holder, d
			}
		}
	}
	return best, least
}
