package granary

import "github.com/granary-ndn/granary/router"

// newsLog is the latest news that this router has to pass on. Each link reads it at its own pace.
type newsLog struct {
	ring []notice
	end  uint64 // items ever written
	// pressure is the share of recent packets that left their link far behind.
	pressure float64
}

// notice is an item with the faces that it concerns.
type notice struct {
	item
	faces uint64
}

func (l *newsLog) at(number uint64) *notice { return &l.ring[number&uint64(len(l.ring)-1)] }

func (n *notice) concerns(face router.Face) bool { return n.faces>>(face&63)&1 != 0 }

const (
	// maxSkip bounds the items and entries that one packet looks through.
	maxSkip = 32
	// logScale is the length of the log, per content stored.
	logScale = 4
	// A link with more than this waiting is behind.
	behind = 16
	// pressureStep is the weight of one packet in the pressure.
	pressureStep = 1.0 / 64
	// A router with more links than this keeps others' news to itself: each link
	// would carry a sliver of it, and the Interests come through here anyway.
	maxRelayLinks = 64
)

// tells reports whether this router passes on news of a holder.
func (s *granary) tells(holder router.Node) bool {
	return s.o.News && holder != router.None && (holder == s.self || len(s.links) <= maxRelayLinks)
}

// publish logs an item. The content's origin may be None.
func (s *granary) publish(it item, origin router.Node) {
	if !s.tells(it.holder) {
		return
	}
	faces := s.audience(it.holder, origin)
	if faces == 0 {
		return
	}
	l := &s.log
	if n := len(l.ring); n == 0 {
		l.ring = make([]notice, 8)
	} else if l.end&uint64(n-1) == 0 && n < logScale*s.scale() {
		l.ring = append(l.ring, l.ring...) // each item stays where its number points
	}
	*l.at(l.end) = notice{it, faces}
	l.end++
	s.summon(leastWait)
}

// news returns up to so many items for the router at a face.
func (s *granary) news(face router.Face, room int) (h router.Hint) {
	if face < 0 {
		return h
	}
	l, log := &s.links[face], &s.log
	if log.pressure -= log.pressure * pressureStep; log.pressure < pressureStep/1024 {
		log.pressure = 0 // denormal numbers are slow
	}
	if l.read == log.end && l.owed == 0 {
		return h
	}
	size := uint64(len(log.ring))
	if log.end-l.read > size {
		l.read, l.owed = log.end-size, int32(len(s.table.entries))
	}
	var items [hintBits / leastItemBits]item
	n := 0
	for end := min(log.end, l.read+maxSkip); l.read < end && n < room; l.read++ {
		it := log.at(l.read)
		if it.concerns(face) && (it.dropped || log.end-l.read < behind || s.current(it.item)) {
			items[n] = it.item
			n++
		}
	}
	if log.end-l.read > 2*behind {
		log.pressure += pressureStep
	}
	for end := max(l.owed-maxSkip, 0); l.owed > end && n < room && l.read == log.end; l.owed-- {
		l.hand = (l.hand + 1) & int32(len(s.table.entries)-1)
		e := &s.table.entries[l.hand]
		if holder := s.nearest(e); s.tells(holder) && s.audience(holder, router.None)>>(face&63)&1 != 0 {
			items[n] = item{tag: e.tag, holder: holder}
			n++
		}
	}
	for n--; n >= 0; n-- {
		s.codec.pushItem(&h, items[n])
	}
	return h
}

// current reports whether a copy that was announced a while ago is still there.
func (s *granary) current(it item) bool {
	e := s.table.find(it.tag)
	return e != nil && (e.knows(it.holder) || it.holder == s.nearest(e))
}

// inbox is the news of one hint, kept while its entries come from memory.
type inbox struct {
	items [hintBits/leastItemBits + 1]item
	n     int
}

// open unpacks a hint. News of the content in hand cannot wait, and is heard at once.
func (s *granary) open(h router.Hint, in *inbox, inHand tag) {
	urgent := false
	for h != (router.Hint{}) {
		if it, ok := s.codec.popItem(&h); ok && it.holder != s.self {
			in.items[in.n] = it
			in.n++
			urgent = urgent || it.tag == inHand
			s.table.prefetch(it.tag)
		}
	}
	if urgent {
		s.hear(in)
	}
}

// hear applies the items, and passes on those that change the nearest copies. It may move any entry.
func (s *granary) hear(in *inbox) {
	for _, it := range in.items[:in.n] {
		switch {
		case it.dropped:
			if e := s.table.find(it.tag); e != nil {
				s.withdraw(e, it.holder)
			}
		case s.distance(it.holder) < s.origins.horizon || s.origins.horizon == 0:
			if e := s.entry(it.tag); e != nil {
				s.note(e, it.holder)
			}
		}
	}
	in.n = 0
}
