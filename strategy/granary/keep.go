package granary

import (
	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

const (
	// A newcomer is judged just when it was asked for, so its count flatters it. It loses
	// part of an Interest, and must save some more than what it evicts.
	discount    = 0.5
	leastMargin = 1.15
	// What full pressure adds to that margin, and how many link crossings it asks
	// a second copy to have saved before that may take even free space.
	pressureMargin = 16
	pressureFloor  = 12
	maxPooled      = 8
	// rankEpochs is how often the worth of every stored content is worked out anew.
	rankEpochs = 4
	// farthest stands for the distance to an origin that is cut off.
	farthest = 1e12
)

// offer stores a Data's content, now d away, if that saves more than the contents it would replace.
func (s *granary) offer(p *router.Packet, e *entry, d float64, up trail) bool {
	c := &p.Content
	if e.is(stored) {
		// The stored copy is stale, unless it is another content with the same tag.
		return s.store.Has(c.Key) && s.store.Insert(c) != cache.NoSlot
	}
	if !s.store.Admits(c) {
		return false
	}
	d = bounded(d)
	count, margin := float64(e.count), leastMargin
	// Each change makes news, and news that comes late sends Interests astray.
	if s.o.Throttle {
		if up.holder != router.None && count*d < pressureFloor*s.log.pressure*s.weight(p.Face) {
			return false
		}
		margin += pressureMargin * s.log.pressure
	}
	// Demand that joins the path upstream turns to this copy if it is the nearer one.
	// Another router's word can multiply a count only so far.
	if up.rate > 0 && up.margin(d) > 0 {
		count += max(min(up.rate*s.seconds(), maxPooled*(count+1))-count, 0) * min(up.margin(d)/d, 1)
	}
	gain := s.forecast.demand(float32(count), e.age(s.epoch)) * d * max(1-discount/count, 0)
	if !s.makeRoom(s.store.Space(c.Size), gain/margin) {
		return false
	}
	e.count = float32(count)
	return s.store.Insert(c) != cache.NoSlot
}

// bounded gives a copy a finite worth above 0, even at its own origin's router.
func bounded(d float64) float64 {
	switch {
	case d > farthest:
		return farthest
	case d < 1/farthest:
		return 1 / farthest
	}
	return d
}

// makeRoom evicts the least worthy contents to free some space, unless they save as much as gain.
func (s *granary) makeRoom(space int64, gain float64) bool {
	need := space - s.store.Free()
	if need <= 0 {
		return true
	}
	if s.slots == nil || s.epoch-s.ranked >= rankEpochs {
		s.rank()
	}
	s.victims = s.victims[:0]
	for need > 0 {
		slot, low := s.worth.Min()
		if slot == cache.NoSlot || !(low*float64(need) < gain) {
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
			s.reappraise(slot)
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
	saved := s.forecast.demand(e.count, e.age(s.epoch)) * bounded(s.sources(e, c.Origin).first)
	return saved / float64(max(s.store.Space(c.Size), 1))
}

func (s *granary) reappraise(slot cache.Slot) { s.worth.Set(slot, s.appraise(slot)) }

// rank appraises every stored content. A store that has never been full needs no ranking.
func (s *granary) rank() {
	if s.slots == nil {
		s.slots = make(map[tag]cache.Slot, s.store.Len())
		for slot, c := range s.store.All() {
			s.slots[s.codec.tag(c.Key)] = slot
		}
	}
	s.ranked = s.epoch
	for _, c := range s.store.All() {
		s.table.prefetch(s.codec.tag(c.Key))
	}
	for slot := range s.store.All() {
		s.reappraise(slot)
	}
}

// onChange keeps the directory and the neighbours in step with the store, whoever changed it.
func (s *granary) onChange(slot cache.Slot, c *cache.Content, change cache.Change) {
	t := s.codec.tag(c.Key)
	e := s.table.find(t)
	if change == cache.Inserted {
		if e != nil {
			e.bits |= stored
			s.publish(item{tag: t, holder: s.self})
		}
		if s.slots != nil {
			s.slots[t] = slot
			s.reappraise(slot)
		}
		return
	}
	s.worth.Remove(slot)
	delete(s.slots, t)
	if e != nil {
		e.bits &^= stored
		s.publishLoss(e, s.self)
	}
}
