package cache

import "github.com/granary-ndn/granary/internal/table"

// segments is a few queues among which contents move, with the space each one fills.
type segments struct {
	queues []queue
	used   []int64
	items  []item // by slot
}

type item struct {
	key     Key
	space   int64
	segment uint8
	uses    uint8
}

func newSegments(n int) segments { return segments{queues: make([]queue, n), used: make([]int64, n)} }

func (s *segments) add(slot Slot, key Key, space int64, segment uint8) {
	*grown(&s.items, slot) = item{key: key, space: space, segment: segment}
	s.queues[segment].push(slot)
	s.used[segment] += space
}

func (s *segments) remove(slot Slot) *item {
	it := &s.items[slot]
	s.queues[it.segment].remove(slot)
	s.used[it.segment] -= it.space
	return it
}

// move makes a content the newest of a segment, which may be its own.
func (s *segments) move(slot Slot, segment uint8) {
	it := s.remove(slot)
	it.segment = segment
	s.queues[segment].push(slot)
	s.used[segment] += it.space
}

func (s *segments) oldest(segment uint8) Slot {
	if s.used[segment] == 0 {
		return NoSlot
	}
	return s.queues[segment].oldest()
}

// ghosts remembers the keys of evicted contents, and the space they took.
type ghosts struct {
	keys  table.Slots
	order queue
	space []int64
	used  int64
}

func (g *ghosts) has(key Key) bool { return g.keys.Find(uint64(key)) >= 0 }

func (g *ghosts) add(it *item) {
	slot := Slot(g.keys.Add(uint64(it.key)))
	*grown(&g.space, slot) = it.space
	g.order.push(slot)
	g.used += it.space
}

// take forgets a key and reports whether it was there.
func (g *ghosts) take(key Key) bool {
	slot := g.keys.Find(uint64(key))
	if slot >= 0 {
		g.drop(Slot(slot))
	}
	return slot >= 0
}

func (g *ghosts) trim(limit int64) {
	for g.used > max(limit, 0) {
		g.drop(g.order.oldest())
	}
}

func (g *ghosts) drop(slot Slot) {
	g.keys.Remove(int32(slot))
	g.order.remove(slot)
	g.used -= g.space[slot]
}
