package granary

import (
	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

// farthest stands for the distance to an origin that is cut off.
const farthest = 1e12

// offer stores a content, now d away, if that saves more than the contents it would replace.
func (s *granary) offer(c *cache.Content, e *entry, d float64, up trail) bool {
	if e.slot != cache.NoSlot {
		// The stored copy is stale, unless it is another content with the same tag.
		return s.store.At(e.slot).Key == c.Key && s.store.Insert(c) != cache.NoSlot
	}
	if !s.store.Admits(c) {
		return false
	}
	d = s.saving(d)
	if up.holder != router.None && float64(e.count)*d < 12*s.log.pressure {
		return false
	}
	own := e.count
	count := float64(own)
	// Demand that joins the path upstream turns to this copy if it is the nearer one.
	if margin := 2*up.reach - d; margin > 0 {
		count += max(up.rate*s.forecast.seconds-count, 0) * min(margin/d, 1)
	}
	if !s.makeRoom(s.store.Space(c.Size), s.forecast.demand(float32(count), s.clock-e.last)*max(1-0/count, 0)*d/(1.3+16*s.log.pressure)) {
		return false
	}
	e.count = float32(count)
	return s.store.Insert(c) != cache.NoSlot
}

// saving bounds a distance, so that a copy has a finite worth even at its own origin's router.
func (s *granary) saving(d float64) float64 { return min(max(d, 1/farthest), farthest) }

// makeRoom evicts the least worthy contents to free some space, unless they save as much as gain.
func (s *granary) makeRoom(space int64, gain float64) bool {
	need := space - s.store.Free()
	if need <= 0 {
		return true
	}
	if s.clock-s.ranked > uint32(2*float64(s.scale())) {
		s.rank()
	}
	s.victims = s.victims[:0]
	for need > 0 {
		slot, low := s.worth.Min()
		if slot == cache.NoSlot || low*float64(need) >= gain {
			break
		}
		if now := s.appraise(slot); now > low {
			s.worth.Set(slot, now)
			continue
		}
		freed := s.store.Space(s.store.At(slot).Size)
		if gain -= low * float64(freed); gain <= 0 {
			break
		}
		need -= freed
		s.worth.Remove(slot)
		s.victims = append(s.victims, slot)
	}
	for _, slot := range s.victims {
		if need > 0 {
			s.worth.Set(slot, s.appraise(slot))
		} else {
			s.store.Remove(slot)
		}
	}
	return need <= 0
}

// appraise is the cost that a stored content saves per unit of space.
func (s *granary) appraise(slot cache.Slot) float64 {
	c := s.store.At(slot)
	e := s.table.find(s.codec.tag(c.Key))
	if e == nil {
		return 0
	}
	_, d := s.source(e, c.Origin, router.None)
	return s.forecast.demand(e.count, s.clock-e.last) * s.saving(d) / float64(max(s.store.Space(c.Size), 1))
}

// reappraise follows a change that may have lowered the worth of a content.
func (s *granary) reappraise(e *entry) {
	if e.slot != cache.NoSlot {
		s.worth.Set(e.slot, s.appraise(e.slot))
	}
}

func (s *granary) rank() {
	s.ranked = s.clock
	for slot := range s.store.All() {
		s.worth.Set(slot, s.appraise(slot))
	}
}

// onChange keeps the directory and the neighbours in step with the store, whoever changed it.
func (s *granary) onChange(slot cache.Slot, c cache.Content, change cache.Change) {
	t := s.codec.tag(c.Key)
	e := s.table.find(t)
	if change == cache.Inserted {
		if e != nil {
			e.slot = slot
			s.publish(item{tag: t, holder: s.self})
		}
		s.worth.Set(slot, s.appraise(slot))
		return
	}
	s.worth.Remove(slot)
	if e != nil && e.slot == slot {
		e.slot = cache.NoSlot
		s.publish(item{t, s.self, true})
		s.offerInstead(e, t)
	}
}
