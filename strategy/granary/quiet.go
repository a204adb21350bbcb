package granary

import "github.com/granary-ndn/granary/cache"

// quietCopies are those that the neighbours have not been told of, since they may be gone before
// the news arrives. They answer only the Interests that pass anyway, and cost no news to evict.
type quietCopies struct {
	bySlot []quietCopy
	// young are the slots whose worth still falls fast, and hand is the last to be appraised.
	young []cache.Slot
	hand  int
}

type quietCopy struct {
	reach float32 // the distance to the next copy upstream, announced or not; 0 if this one is announced
	young bool
}

// youngTurns is how many young copies are appraised for each newcomer.
const youngTurns = 3

func (q *quietCopies) reach(slot cache.Slot) float64 {
	if int(slot) < len(q.bySlot) {
		return float64(q.bySlot[slot].reach)
	}
	return 0
}

func (q *quietCopies) has(slot cache.Slot) bool { return q.reach(slot) > 0 }

func (q *quietCopies) add(slot cache.Slot, reach float64) {
	for int(slot) >= len(q.bySlot) {
		q.bySlot = append(q.bySlot, quietCopy{})
	}
	if !q.bySlot[slot].young {
		q.young = append(q.young, slot)
	}
	q.bySlot[slot] = quietCopy{float32(reach), true}
}

// remove reports whether the slot held a quiet copy.
func (q *quietCopies) remove(slot cache.Slot) bool {
	had := q.has(slot)
	if had {
		q.bySlot[slot].reach = 0
	}
	return had
}

func (s *granary) announce(slot cache.Slot, e *entry) {
	s.quiet.remove(slot)
	e.bits |= announced
	s.publish(item{tag: e.tag, holder: s.self}, s.store.At(slot).Origin)
}

// review announces a quiet copy that has had a hit, if it has earned that.
func (s *granary) review(slot cache.Slot, e *entry) {
	c := s.store.At(slot)
	if s.clearsBar(s.gain(float64(e.count), e, s.sources(e, c.Origin).first), s.store.Space(c.Size)) {
		s.announce(slot, e)
	} else {
		s.quiet.add(slot, s.quiet.reach(slot))
	}
}

// ageQuietCopies lowers the priorities of some young copies to what they are worth by now.
func (s *granary) ageQuietCopies() {
	q := &s.quiet
	for range min(len(q.young), youngTurns) {
		q.hand = (q.hand + 1) % len(q.young)
		slot := q.young[q.hand]
		if q.has(slot) {
			s.reappraise(slot)
			if e := s.entryOf(slot); e != nil && s.burst(e.age(s.now)) > 0 {
				continue
			}
		}
		last := len(q.young) - 1
		q.bySlot[slot].young, q.young[q.hand], q.young = false, q.young[last], q.young[:last]
	}
}
