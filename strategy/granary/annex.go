package granary

import "github.com/granary-ndn/granary/router"

// annex puts the stores of neighbours to use that no route passes. A content that just fails
// to earn a place here is fetched by way of such a neighbour, which keeps it if it has room.
// The neighbours are tried in turn, each until it declines a content.
type annex struct {
	face router.Face
	tag  tag // the content that is on its way, or 0
}

const (
	// errand, in place of a regret, marks an Interest whose target is not expected to have a copy.
	errand = 1<<distanceBits - 1
	// A content must have been asked for so often, and be worth this share of an announced copy here.
	leastErrandCount = 4
	leastErrandWorth = 0.5
)

// sendErrand aims an Interest at the annex if a copy there would repay the detour. Its source is d away.
func (s *granary) sendErrand(p *router.Packet, e *entry, d float64) bool {
	a := &s.annex
	if int(a.face) == len(s.links) || e.count < leastErrandCount || s.bar == 0 || a.tag != 0 || p.Leg > 1 || p.Target == s.self {
		return false
	}
	// An Interest has no size, so the content is taken to be of the usual one.
	space := (s.store.Capacity().Limit - s.store.Free()) / int64(max(s.store.Len(), 1))
	gain := s.gain(float64(e.count), e, d)
	if s.clearsBar(gain, space) || gain < leastErrandWorth*s.bar*float64(space) {
		return false
	}
	to, link := s.r.Neighbour(a.face), s.weight(a.face)
	if !s.nearStore(a.face) || to == p.Origin || a.face == p.Face {
		a.face++
		return false
	}
	if s.newDemand(float64(e.count), e)*(d-link) < 2*link {
		return false
	}
	p.Target, a.tag = to, e.tag
	return true
}

// endErrand turns to the next neighbour unless this one has announced the copy.
func (s *granary) endErrand(up trail) {
	a := &s.annex
	if a.tag = 0; up.holder != s.r.Neighbour(a.face) || up.quiet {
		a.face++
	}
}
