package granary

import (
	"github.com/granary-ndn/granary/internal/table"
	"github.com/granary-ndn/granary/router"
)

// hubs are the neighbours with a store and many links. Routes that tie all take the first
// of them, which would leave the stores of the others idle.
type hubs struct {
	faces      []router.Face
	mapVersion uint32
	known      bool
}

const (
	hubLinks = 10
	// via, in place of a regret, marks an Interest that is aimed at a router only to pass through it.
	via = 1<<distanceBits - 1
)

func (s *granary) findHubs() {
	h := &s.hubs
	h.faces, h.mapVersion, h.known = h.faces[:0], s.m.Version(), true
	for face, n := range s.m.Neighbours(s.self) {
		if s.degree(n, hubLinks) == hubLinks && s.m.Capacity(n).Limit > 0 {
			h.faces = append(h.faces, face)
		}
	}
}

// waypoint picks a hub on a shortest route to the origin. It returns None if there is none, or the
// route passes it anyway. All routers rank hubs alike for a content, so its Interests meet with no news.
func (s *granary) waypoint(t tag, origin router.Node) router.Node {
	if !s.hubs.known || s.hubs.mapVersion != s.m.Version() {
		s.findHubs()
	}
	best, top := router.None, uint64(0)
	for _, face := range s.hubs.faces {
		n := s.r.Neighbour(face)
		if rank := table.Mix(uint64(t)<<32 | uint64(n)); rank > top && n != origin && s.weight(face)+s.m.Distance(n, origin) <= s.originDistance(origin) {
			best, top = n, rank
		}
	}
	if best == router.None || best == s.m.NextHop(s.self, origin) {
		return router.None
	}
	return best
}
