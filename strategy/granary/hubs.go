package granary

import (
	"cmp"
	"slices"

	"github.com/granary-ndn/granary/internal/table"
	"github.com/granary-ndn/granary/router"
)

// hubs are the best connected neighbours that have a store. Routes that tie all take the
// first neighbour, which would leave the stores of the others idle.
type hubs struct {
	list []hub
	// toward are those on a shortest route to the origin that was last asked for.
	toward     []hub
	origin     router.Node
	mapVersion uint32
	known      bool
}

type hub struct {
	face  router.Face
	node  router.Node
	links uint64
}

// maxHubs bounds the work for one Interest.
const maxHubs = 16

func (s *granary) findHubs() {
	var list []hub
	for face, n := range s.m.Neighbours(s.self) {
		if links := s.degree(n, maxRelayLinks); links > 1 && s.m.Capacity(n).Limit > 0 {
			list = append(list, hub{face, n, uint64(links)})
		}
	}
	slices.SortStableFunc(list, func(a, b hub) int { return cmp.Compare(b.links, a.links) })
	s.hubs = hubs{list: slices.Clone(list[:min(len(list), maxHubs)]), origin: router.None, mapVersion: s.m.Version(), known: true}
}

// hubFace leads to a hub on a shortest route to the origin, or is negative if there is none. All routers
// rank hubs alike for a content, so its Interests meet with no news. One with more links ranks first more often.
func (s *granary) hubFace(t tag, origin router.Node) router.Face {
	if !s.hubs.known || s.hubs.mapVersion != s.m.Version() {
		s.findHubs()
	}
	if s.hubs.origin != origin {
		s.aimHubs(origin)
	}
	best, top := router.Client, uint64(0)
	for _, h := range s.hubs.toward {
		if rank := table.Mix(uint64(t)<<32|uint64(h.node)) >> 32 * h.links; rank > top {
			best, top = h.face, rank
		}
	}
	return best
}

func (s *granary) aimHubs(origin router.Node) {
	toward, d := s.hubs.toward[:0], s.originDistance(origin)
	for _, h := range s.hubs.list {
		if h.node != origin && s.weight(h.face)+s.m.Distance(h.node, origin) <= d {
			toward = append(toward, h)
		}
	}
	s.hubs.toward, s.hubs.origin = toward, origin
}
