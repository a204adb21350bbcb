package granary

import (
	"github.com/granary-ndn/granary/internal/table"
	"github.com/granary-ndn/granary/router"
)

// tag is a content's short name in the directory and in news. It is never 0.
type tag uint32

// entry is what a router knows about one content. It is packed so that most
// lookups touch one cache line, which is what the strategy's speed depends on.
type entry struct {
	tag   tag
	count float32 // Interests seen, decayed
	bits  uint64  // from low to high: two holders, the tick of the last Interest, recent Interests, flags
}

const (
	holderBits  = 20 // enough for topology.MaxNodes
	holderMask  = 1<<holderBits - 1
	tickShift   = 2 * holderBits
	tickMask    = 1<<18 - 1
	recentShift = tickShift + 18
	recentMask  = 1<<4 - 1

	announced = 1 << 62 // stored here, and the neighbours may know
	pending   = 1 << 63 // an Interest has gone upstream, so the next may end here
)

func (e *entry) is(flag uint64) bool { return e.bits&flag != 0 }

// near returns the two nearest other holders, in order; either may be None.
func (e *entry) near() (first, second router.Node) {
	return router.Node(e.bits&holderMask) - 1, router.Node(e.bits>>holderBits&holderMask) - 1
}

func (e *entry) setNear(first, second router.Node) {
	e.bits = e.bits>>tickShift<<tickShift | uint64(second+1)<<holderBits | uint64(first+1)
}

func (e *entry) knows(holder router.Node) bool {
	first, second := e.near()
	return holder == first || holder == second
}

// age is the ticks since the last Interest.
func (e *entry) age(now uint32) uint32 { return (now - uint32(e.bits>>tickShift)) & tickMask }

// arrive returns the recent Interests with a new one. They halve with each epoch.
func (e *entry) arrive(now uint32) uint64 {
	epochs := (now/epoch - uint32(e.bits>>tickShift)/epoch) & (tickMask / epoch)
	recent := min((e.bits>>recentShift&recentMask)>>epochs+1, recentMask)
	e.bits = e.bits&^(recentMask<<recentShift) | recent<<recentShift
	e.touch(now)
	return recent
}

func (e *entry) touch(now uint32) {
	e.bits = e.bits&^(tickMask<<tickShift) | uint64(now&tickMask)<<tickShift
}

const (
	ways       = 8
	minEntries = 4096
	maxEntries = 1 << 22
	// An entry that names a holder is worth some Interests more: the routers behind rely on it.
	holderBonus = 2
	// graceEpochs is the age that halves an entry's claim to stay.
	graceEpochs = 64
)

// directory is a set-associative table. It doubles when a set is full, up to a limit, and then
// a new content replaces the least wanted one of its set. A set fills from the front.
type directory struct {
	entries []entry
	used    int
}

func (d *directory) start(t tag) int { return int(t) * ways & (len(d.entries) - 1) }

func (d *directory) set(t tag) *[ways]entry { return (*[ways]entry)(d.entries[d.start(t):]) }

// prefetch lets the waits for a packet's several entries overlap.
func (d *directory) prefetch(t tag) { table.PrefetchPair(&d.entries[d.start(t)]) }

func (d *directory) find(t tag) *entry {
	set := d.set(t)
	for way := range set {
		if e := &set[way]; e.tag == t {
			return e
		} else if e.tag == 0 {
			break
		}
	}
	return nil
}

// add makes an entry for a tag that has none, and may move all others. It returns
// nil if announced copies fill the set.
func (d *directory) add(t tag, now uint32, limit int) *entry {
	// Below a third, so few sets are full that they are not worth the memory.
	if d.set(t)[ways-1].tag != 0 && 3*d.used >= len(d.entries) && len(d.entries) < limit {
		d.grow()
	}
	var choice *entry
	set, least := d.set(t), float32(0)
	for way := range set {
		e := &set[way]
		if e.tag == 0 {
			choice = e
			d.used++
			break
		}
		wanted := e.count + 0.5
		if e.bits&holderMask != 0 {
			wanted += holderBonus
		}
		wanted /= float32(e.age(now) + graceEpochs*epoch)
		if !e.is(announced) && (choice == nil || wanted < least) {
			choice, least = e, wanted
		}
	}
	if choice != nil {
		*choice = entry{tag: t}
		choice.touch(now)
	}
	return choice
}

func (d *directory) grow() {
	old := d.entries
	d.entries = make([]entry, 2*len(old))
	for _, e := range old {
		if e.tag != 0 {
			set, way := d.set(e.tag), 0
			for set[way].tag != 0 {
				way++
			}
			set[way] = e
		}
	}
}

// entry finds or makes a content's entry. It is valid until the next call, and may be nil.
func (s *granary) entry(t tag) *entry {
	if e := s.table.find(t); e != nil {
		return e
	}
	return s.table.add(t, s.now, min(max(s.o.Table*s.scale(), minEntries), maxEntries))
}
