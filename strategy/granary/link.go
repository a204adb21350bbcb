package granary

import "github.com/granary-ndn/granary/router"

// link is what a router keeps per face.
type link struct {
	read uint64 // its place in the log
	// A link that has missed news is told the directory itself, in the room that news leaves.
	hand, owed int32
	weight     float64
	horizon    float64 // the neighbour's distance from the furthest origin
}

func (s *granary) weight(face router.Face) float64 {
	l := &s.links[face]
	if l.weight == 0 {
		l.weight = s.distance(s.r.Neighbour(face))
	}
	return l.weight
}

// nearStore reports whether a neighbour has a store, and the route to it is their link.
func (s *granary) nearStore(face router.Face) bool {
	to := s.r.Neighbour(face)
	return s.m.Capacity(to).Limit > 0 && s.m.NextFace(s.self, to) == face
}

// owe has a link told so many more entries of the directory.
func (s *granary) owe(l *link, entries int) {
	if s.o.News {
		l.owed = int32(min(int(l.owed)+entries, len(s.table.entries)))
		s.summon(leastWait)
	}
}

// OnLink tells the whole directory to a neighbour that was cut off, and may have restarted.
func (s *granary) OnLink(face router.Face, state router.LinkState) {
	if state == router.Up {
		s.links[face].weight = 0
		s.annex = annex{face: min(s.annex.face, face)}
		s.owe(&s.links[face], len(s.table.entries))
	}
}
