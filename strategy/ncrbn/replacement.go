package ncrbn

import (
	"math"
	"slices"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/internal/popularity"
	"github.com/granary-ndn/granary/router"
)

// An RDP is a push whose first hint word is the content's popularity. The second
// is toKeep when the backbone node has chosen the receiver to store it.
const toKeep = 1

// vacant is the popularity of a slot that holds nothing.
const vacant = math.MaxUint32

// backbone is NCR-BN. Every router is the backbone node of those that route through it.
type backbone struct {
	ncr
	mptrn    mptrn
	requests *popularity.Counter
	popular  []uint32 // by slot

	sent, placed *int64
}

func newBackbone(r *router.Router, o *backboneOptions) router.Strategy {
	s := &backbone{
		requests: popularity.NewCounter(tracked(o.Tracked, r.Store().Capacity()), nil),
		sent:     r.Counter("rdps"), placed: r.Counter("rdps_placed"),
	}
	s.start(r, o.Period, func() {
		if s.store.Capacity().Limit > 0 {
			least := s.minPopularity()
			s.mptrn.set(itself, float64(least))
			s.announce(uint64(least))
		}
	})
	s.store.Watch(s.changed)
	return s
}

func tracked(option int, capacity cache.Capacity) int {
	switch {
	case option > 0:
		return option
	case capacity.InBytes:
		return 1 << 16
	}
	return max(2048, 8*int(min(capacity.Limit, maxTracked/8)))
}

func clamp(count float64) uint32 { return uint32(min(count, vacant-1)) }

func (s *backbone) OnMiss(p *router.Packet) router.Memo {
	// A guess that is called back was not a request that this router carried.
	if p.Target == router.None {
		s.requests.Add(p.Key, 1)
	}
	return s.ncr.OnMiss(p)
}

func (s *backbone) OnHit(p *router.Packet) {
	if p.Outcome == router.FromCache {
		s.requests.Add(p.Key, 1)
		slot := s.store.Find(p.Key)
		s.popular[slot] = min(s.popular[slot]+1, vacant-1)
	}
}

func (s *backbone) OnMessage(p *router.Packet) {
	if s.hear(p) {
		s.mptrn.set(p.Face, float64(p.Hint[0]))
	}
}

func (s *backbone) OnLink(face router.Face, state router.LinkState) {
	if s.ncr.OnLink(face, state); state == router.Down {
		s.mptrn.forget(face)
	}
}

// changed keeps each content's popularity, and sends a replaced one to its backbone node.
func (s *backbone) changed(slot cache.Slot, c cache.Content, change cache.Change) {
	if change == cache.Inserted {
		if int(slot) == len(s.popular) {
			s.popular = append(s.popular, 0)
		}
		s.popular[slot] = clamp(s.requests.Count(c.Key))
		return
	}
	if change == cache.Evicted {
		s.sendRDP(slot, &c)
	}
	s.popular[slot] = vacant
}

func (s *backbone) sendRDP(slot cache.Slot, c *cache.Content) {
	if to := s.r.Map().NextHop(s.r.ID(), c.Origin); to != router.None {
		*s.sent++
		s.r.Push(to, c, router.Hint{uint64(s.popular[slot])})
	}
}

// minPopularity is what a content must beat to be stored here: 0 while one of the mean size fits.
func (s *backbone) minPopularity() uint32 {
	free := s.store.Free()
	if n := int64(s.store.Len()); n == 0 || free > 0 && free >= (s.store.Capacity().Limit-free)/n {
		return 0
	}
	return slices.Min(s.popular)
}

// OnPush is lines 5 to 11 of Algorithm 2.
func (s *backbone) OnPush(p *router.Packet) {
	if s.store.Has(p.Key) || !s.r.Map().Has(p.Origin) {
		return
	}
	popular := clamp(float64(p.Hint[0]))
	if p.Hint[1] == toKeep {
		s.keep(&p.Content, popular)
		return
	}
	face, ok := s.mptrn.below(float64(popular), func(face router.Face) bool {
		if face == itself {
			return p.Origin != s.r.ID()
		}
		// The next hop is this router's own backbone node, in the region above.
		n := s.r.Neighbour(face)
		return n != p.Origin && n != s.r.Map().NextHop(s.r.ID(), p.Origin)
	})
	if !ok {
		return
	}
	// Without this, every RDP until the next MIP would go to the same router.
	s.mptrn.set(face, float64(popular))
	if face == itself {
		s.keep(&p.Content, popular)
	} else {
		s.r.Push(s.r.Neighbour(face), &p.Content, router.Hint{uint64(popular), toKeep})
	}
}

// keep stores a content in place of the least popular ones. They become RDPs in
// turn, each strictly less popular than the last, so a chain of replacements ends.
func (s *backbone) keep(c *cache.Content, popular uint32) {
	need := s.store.Space(c.Size)
	if !s.store.Admits(c) || !s.canFree(need, popular) {
		return
	}
	for s.store.Free() < need {
		slot := s.leastPopular()
		s.sendRDP(slot, s.store.At(slot))
		s.store.Remove(slot)
	}
	if slot := s.store.Insert(c); slot != cache.NoSlot {
		s.popular[slot] = max(s.popular[slot], popular)
		*s.placed++
	}
}

// canFree reports whether removing only contents less popular than limit would make enough room.
func (s *backbone) canFree(need int64, limit uint32) bool {
	room := s.store.Free()
	for slot := 0; slot < len(s.popular) && room < need; slot++ {
		if s.popular[slot] < limit {
			room += s.store.Space(s.store.At(cache.Slot(slot)).Size)
		}
	}
	return room >= need
}

func (s *backbone) leastPopular() cache.Slot {
	return cache.Slot(slices.Index(s.popular, slices.Min(s.popular)))
}
