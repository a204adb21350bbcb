package granary

import "github.com/granary-ndn/granary/router"

// trail is what a Data tells of the way it came.
type trail struct {
	holder router.Node // the nearest copy upstream, or None for the origin
	quiet  bool        // that copy is not announced
	// A busy router since then: its Interests a second for the content, and its distance from the copy.
	rate, reach float64
	fame        float64
}

// margin is how much nearer than the copy a router at distance d from it is to the busy router.
func (t *trail) margin(d float64) float64 { return 2*t.reach - d }

// extend lets a router at distance d take the busy one's place, if a copy one
// link further down would save more of its demand.
func (t *trail) extend(rate, d, link float64) {
	if rate*(d-link) >= t.rate*t.margin(d+link) {
		t.rate, t.reach = rate, d
	}
	if t.margin(d+link) <= 0 {
		t.rate = 0
	}
}
