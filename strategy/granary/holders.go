package granary

import "github.com/granary-ndn/granary/router"

// sources is where a router can get a content, apart from its own store.
type sources struct {
	best router.Node // a holder, or None for the origin
	// The distances to the best source and to the next best.
	first, second float64
}

func (s *granary) sources(e *entry, origin router.Node) sources {
	d := s.originDistance(origin)
	from := sources{router.None, d, d}
	a, b := e.near()
	if a == router.None {
		return from
	}
	if d = s.distance(a); d < from.first {
		from.best, from.first = a, d
	}
	if b == router.None {
		return from
	}
	// A link that has changed since may have turned the order round.
	if d = s.distance(b); d < from.first {
		from.best, from.first, from.second = b, d, from.first
	} else if d < from.second {
		from.second = d
	}
	return from
}

func (s *granary) distance(to router.Node) float64 { return s.m.Distance(s.self, to) }

// nearer orders holders, with None last.
func (s *granary) nearer(a, b router.Node) bool {
	if b == router.None {
		return true
	}
	toA, toB := s.distance(a), s.distance(b)
	return toA < toB || toA == toB && a < b
}

// note records a copy. Only a new nearest one is news for the routers behind this one.
func (s *granary) note(e *entry, holder router.Node) {
	switch first, second := e.near(); {
	case e.knows(holder):
	case s.nearer(holder, first):
		e.setNear(holder, first)
		if !e.is(announced) {
			s.publish(item{tag: e.tag, holder: holder}, router.None)
		} else if slot, ranked := s.slots[e.tag]; ranked {
			s.reappraise(slot)
		}
	case s.nearer(holder, second):
		e.setNear(first, holder)
	}
}

// withdraw forgets a copy.
func (s *granary) withdraw(e *entry, holder router.Node) {
	switch first, second := e.near(); holder {
	case first:
		e.setNear(second, router.None)
		s.publishLoss(e, holder, router.None)
	case second:
		e.setNear(first, router.None)
		s.publish(item{e.tag, holder, true}, router.None)
	}
}

// publishLoss also names the nearest copy that is left, for neighbours that knew no other.
func (s *granary) publishLoss(e *entry, holder, origin router.Node) {
	s.publish(item{e.tag, holder, true}, origin)
	if next := s.nearest(e); next != router.None {
		s.publish(item{tag: e.tag, holder: next}, origin)
	}
}

// nearest is the holder that this router speaks for: itself, the nearest other, or None.
func (s *granary) nearest(e *entry) router.Node {
	if e.is(announced) {
		return s.self
	}
	first, _ := e.near()
	return first
}
