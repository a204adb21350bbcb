package granary

import (
	"math"
	"slices"

	"github.com/granary-ndn/granary/router"
)

// origins are those that this router has seen Interests for, since the map last changed.
type origins struct {
	seen       []router.Node
	last       router.Node
	toLast     float64
	mapVersion uint32
	// horizon is the distance to the furthest. No copy beyond it is of use.
	horizon float64
}

// With more origins than this, any news may be of use to a neighbour.
const maxOrigins = 16

// originDistance also takes note of the origin.
func (s *granary) originDistance(origin router.Node) float64 {
	if origin != s.origins.last || s.origins.mapVersion != s.m.Version() {
		s.noteOrigin(origin)
	}
	return s.origins.toLast
}

func (s *granary) noteOrigin(origin router.Node) {
	o := &s.origins
	if o.mapVersion != s.m.Version() {
		o.mapVersion, o.seen = s.m.Version(), o.seen[:0]
	}
	o.last, o.toLast = origin, s.distance(origin)
	o.horizon = max(o.horizon, o.toLast)
	if len(o.seen) > maxOrigins || slices.Contains(o.seen, origin) {
		return
	}
	o.seen, s.audiences = append(o.seen, origin), nil
	for face := range s.links {
		l := &s.links[face]
		if l.horizon = max(l.horizon, s.m.Distance(s.r.Neighbour(router.Face(face)), origin)); len(o.seen) > maxOrigins {
			l.horizon = math.Inf(1)
		}
	}
}
