package granary

import (
	"math"

	"github.com/granary-ndn/granary/router"
)

// audiences remembers which faces should hear of a holder, until the map or the origins change.
type audiences [64]struct {
	holder, origin router.Node // the holder plus one, so that 0 is free
	faces          uint64
}

// audience has a bit for each face that news of a holder concerns, or all bits if there are too
// many faces. News spreads backwards along the routes to the holder, so that each router hears
// it once, and ends where the origin is as near. The origin may be None.
func (s *granary) audience(holder, origin router.Node) uint64 {
	if len(s.links) > maxRelayLinks {
		return math.MaxUint64
	}
	if s.audiences == nil {
		s.audiences = new(audiences)
	}
	a := &s.audiences[uint(holder+origin)%uint(len(s.audiences))]
	if a.holder == holder+1 && a.origin == origin {
		return a.faces
	}
	a.holder, a.origin, a.faces = holder+1, origin, 0
	d := s.distance(holder)
	for face := range router.Face(len(s.links)) {
		to, horizon := s.r.Neighbour(face), s.links[face].horizon
		if origin != router.None {
			horizon = s.m.Distance(to, origin)
		} else if s.origins.horizon == 0 {
			horizon = math.Inf(1)
		}
		if d+s.weight(face) < horizon && s.m.NextHop(to, holder) == s.self {
			a.faces |= 1 << face
		}
	}
	return a.faces
}
