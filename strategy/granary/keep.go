package granary

import (
	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

const (
	// A newcomer is judged just when it was asked for, so its count flatters it. It loses
	// part of an Interest, and must save some more than an announced copy that it evicts.
	discount    = 0.5
	leastMargin = 1.15
	// What full pressure adds to that margin, and how many link crossings it asks
	// a second copy to have saved before that is announced.
	pressureMargin = 8
	pressureFloor  = 4
	leastInWaves   = 1 + mostFame
	maxPooled      = 8
	// farthest stands for the distance to an origin that is cut off.
	farthest = 1e12
)

// offer stores a Data's content, now d away, if that saves more than the contents it would replace.
func (s *granary) offer(p *router.Packet, e *entry, d float64, up trail) bool {
	c := &p.Content
	if e.is(announced) {
		return s.refresh(c, e)
	}
	if !s.store.Admits(c) {
		return false
	}
	d = bounded(d)
	count, space := s.pooled(e, d, up), s.store.Space(c.Size)
	gain := s.gain(count, e, d)
	loud, reach := s.clearsBar(gain, space) && !(s.o.Throttle && s.heldBack(e, d, p.Face, up)), d
	if up.quiet && up.holder != router.None {
		reach = min(d, bounded(s.distance(up.holder)))
	}
	if !loud && count > 0 {
		gain *= float64(e.count) / count // a quiet copy attracts nothing
	}
	fits := s.makeRoom(space, max(gain, s.burst(e.age(s.now))*s.overlap.saving(reach)))
	if !fits || !loud {
		s.pass(e)
	}
	if s.overlap.offered++; !fits {
		return false
	}
	s.overlap.kept++
	slot := s.store.Insert(c)
	switch {
	case slot == cache.NoSlot:
		return false
	case loud:
		e.count = float32(count)
		s.announce(slot, e)
	default:
		s.quiet.add(slot, reach)
	}
	s.reappraise(slot)
	return true
}

// heldBack keeps a doubtful copy quiet, since news that comes late sends Interests astray. That is
// a second copy while news is piling up, and one of little demand while the Interests come in waves.
func (s *granary) heldBack(e *entry, d float64, from router.Face, up trail) bool {
	return s.overlap.waves() && e.count <= leastInWaves ||
		up.holder != router.None && !up.quiet && float64(e.count)*d < pressureFloor*s.log.pressure*s.weight(from)
}

// refresh replaces a stale copy, unless what is stored is another content with the same tag.
func (s *granary) refresh(c *cache.Content, e *entry) bool {
	if !s.store.Has(c.Key) {
		return false
	}
	slot := s.store.Insert(c)
	if slot != cache.NoSlot && !e.is(announced) { // a new size took it out and in again
		s.announce(slot, e)
	}
	return slot != cache.NoSlot
}

// pooled adds to a count the demand that joins the path upstream, and would turn to
// a copy here as the nearer one. Another router's word can multiply a count only so far.
func (s *granary) pooled(e *entry, d float64, up trail) float64 {
	count := float64(e.count)
	if up.rate > 0 && up.margin(d) > 0 {
		count += max(min(up.rate*s.seconds(), maxPooled*(count+1))-count, 0) * min(up.margin(d)/d, 1)
	}
	return count
}

// gain is the cost that a newcomer with a count would save, d from the next source.
func (s *granary) gain(count float64, e *entry, d float64) float64 {
	return s.newDemand(count, e) * s.overlap.saving(bounded(d))
}

// newDemand is what is expected of a newcomer with a count.
func (s *granary) newDemand(count float64, e *entry) float64 {
	return max(count-discount, 0) * s.forecast.factor(float32(count), e.age(s.now))
}

// margin is how many times the worth of an announced copy a newcomer must have.
func (s *granary) margin() float64 {
	if s.o.Throttle {
		return leastMargin + pressureMargin*s.log.pressure
	}
	return leastMargin
}

func (s *granary) clearsBar(gain float64, space int64) bool {
	return gain >= s.margin()*s.bar*float64(space)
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

// makeRoom evicts the least worthy contents to free some space, unless they save as much as gain. Space that
// is left over is charged only up to as much again, or no small content could ever replace a large one.
func (s *granary) makeRoom(space int64, gain float64) bool {
	need := space - s.store.Free()
	if need <= 0 {
		return true
	}
	if s.slots == nil || s.now-s.ranked >= s.rankEvery {
		s.rank()
	}
	s.ageQuietCopies()
	s.victims = s.victims[:0]
	for need > 0 {
		slot, low := s.worth.Min()
		if slot == cache.NoSlot {
			break
		}
		price, quiet := low, s.quiet.has(slot)
		if !quiet {
			price *= s.margin()
		}
		if !(price*float64(need) < gain) {
			break
		}
		if now := s.appraise(slot); now > low {
			s.worth.Set(slot, now)
			continue
		}
		freed := s.store.Space(s.store.At(slot).Size)
		if gain -= price * float64(min(freed, need+space)); gain <= 0 {
			break
		}
		if need -= freed; !quiet {
			s.bar = low
		}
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
