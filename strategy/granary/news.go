package granary

import (
	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

// newsLog is the latest news that this router has to pass on. Each link reads it at its own pace.
type newsLog struct {
	ring []item
	end  uint64 // items ever written
	// pressure is the share of recent packets that left news waiting.
	pressure float64
}

// link is what a router keeps per face.
type link struct {
	read uint64 // its place in the log
	// A link that has missed news is told the directory itself, in the room that news leaves.
	hand, owed int32
	weight     float64
}

const (
	// maxSkip bounds the items and entries that one packet looks through.
	maxSkip = 32
	// A router with more links than this keeps others' news to itself: each link
	// would carry a sliver of it, and the Interests come through here anyway.
	maxRelayLinks = 64
)

func (s *granary) weight(face router.Face) float64 {
	l := &s.links[face]
	if l.weight == 0 {
		l.weight = s.distance(s.r.Neighbour(face))
	}
	return l.weight
}

func (s *granary) faceTo(to router.Node) router.Face {
	next := s.m.NextHop(s.self, to)
	for face := range router.Face(len(s.links)) {
		if s.r.Neighbour(face) == next {
			return face
		}
	}
	return router.Producer
}

func (s *granary) publish(it item) {
	if !s.o.News || it.holder != s.self && len(s.links) > maxRelayLinks {
		return
	}
	l := &s.log
	if n := len(l.ring); l.end == uint64(n) && n < int(4*float64(s.scale())) {
		l.ring = append(l.ring, make([]item, max(n, 8))...)
	}
	l.ring[l.end&uint64(len(l.ring)-1)] = it
	l.end++
}

// news returns up to so many items for the router at a face.
func (s *granary) news(face router.Face, room int) (h router.Hint) {
	if face < 0 {
		return h
	}
	l, log := &s.links[face], &s.log
	log.pressure -= log.pressure / 64.0
	if l.read == log.end && l.owed == 0 {
		return h
	}
	to, size := s.r.Neighbour(face), uint64(len(log.ring))
	if log.end-l.read > size {
		l.read, l.owed = log.end-size, int32(len(s.table.entries)*1)
	}
	var items [hintBits / 24]item
	n := 0
	for end := min(log.end, l.read+maxSkip); l.read < end && n < room; l.read++ {
		it := log.ring[l.read&(size-1)]
		if s.concerns(it.holder, to) && (it.dropped || log.end-l.read < 16 || s.current(it)) {
			items[n] = it
			n++
		}
	}
	if log.end-l.read > 8 {
		log.pressure += 1 / 64.0
	}
	for end := max(l.owed-maxSkip, 0); l.owed > end && n < room && l.read == log.end; l.owed-- {
		l.hand = (l.hand + 1) & int32(len(s.table.entries)-1)
		t, e := s.table.tags[l.hand/ways][l.hand%ways], &s.table.entries[l.hand]
		holder := e.near[0]
		if e.slot != cache.NoSlot {
			holder = s.self
		} else if len(s.links) > maxRelayLinks {
			continue
		}
		if t != 0 && holder != router.None && s.concerns(holder, to) {
			items[n] = item{tag: t, holder: holder}
			n++
		}
	}
	for n--; n >= 0; n-- {
		s.codec.pushItem(&h, items[n])
	}
	return h
}

// concerns reports whether a neighbour should hear of a holder from this router. News
// spreads backwards along the routes to the holder, so that each router hears it once.
func (s *granary) concerns(holder, to router.Node) bool {
	return s.m.NextHop(to, holder) == s.self
}

// current reports whether a copy that was announced a while ago is still there.
func (s *granary) current(it item) bool {
	e := s.table.find(it.tag)
	return e != nil && (it.holder == e.near[0] || it.holder == e.near[1] || it.holder == s.self && e.slot != cache.NoSlot)
}

// hear applies the items of a hint, and passes on those that change the nearest copies.
func (s *granary) hear(h router.Hint) {
	for h != (router.Hint{}) {
		switch it, ok := s.codec.popItem(&h); {
		case !ok || it.holder == s.self:
		case it.dropped:
			s.withdraw(it)
		case s.distance(it.holder) < s.horizon || s.horizon == 0:
			if e := s.entry(it.tag); e != nil {
				s.note(e, it)
			}
		}
	}
}

func (s *granary) note(e *entry, it item) {
	if it.holder == e.near[0] || it.holder == e.near[1] {
		return
	}
	place := s.learn(e, it.holder)
	if place == 0 {
		s.reappraise(e)
	}
	if e.slot != cache.NoSlot {
		place++
	}
	if place >= 0 && place < 1 && (it.holder == e.near[0] || it.holder == e.near[1]) {
		s.publish(it)
	}
}

func (s *granary) withdraw(it item) {
	if e := s.table.find(it.tag); e != nil {
		if place := e.forget(it.holder); place >= 0 {
			s.publish(it)
			if place == 0 {
				s.offerInstead(e, it.tag)
			}
		}
	}
}

// offerInstead names the nearest copy that is left, for neighbours that knew only the one that has gone.
func (s *granary) offerInstead(e *entry, t tag) {
	if e.slot != cache.NoSlot {
		s.publish(item{tag: t, holder: s.self})
	} else if e.near[0] != router.None {
		s.publish(item{tag: t, holder: e.near[0]})
	}
}

// owe has a link told so many more entries of the directory.
func (s *granary) owe(l *link, entries int) {
	if s.o.News {
		l.owed = int32(min(int(l.owed)+entries, len(s.table.entries)))
	}
}

// OnLink tells the whole directory to a neighbour that was cut off, and may have restarted.
func (s *granary) OnLink(face router.Face, state router.LinkState) {
	if state == router.Up {
		s.links[face].weight = 0
		s.owe(&s.links[face], len(s.table.entries))
	}
}
