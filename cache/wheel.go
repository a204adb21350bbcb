package cache

// wheel is a short cut for the commonest insertion, which changes no result. A full store of
// two or more contents under lru or fifo, with no payload, watcher, pin or reservation, simply
// hands its oldest slot to the newcomer. The wheel is a view of the policy's queue that
// lies within the store, so that finding that slot waits for no further memory.
type wheel struct {
	links  []link // nil while the short cut does not apply
	oldest Slot
}

// turn makes the oldest the newest.
func (w *wheel) turn() {
	links, n := w.links, int32(w.oldest)+1
	end, l := &links[0], &links[n]
	first, next := end.older, l.newer
	links[next].older, links[first].newer = 0, n
	l.newer, l.older, end.newer, end.older = 0, first, next, n
	w.oldest = Slot(next - 1)
}

// look catches up with the policy.
func (w *wheel) look() {
	if w.links != nil {
		w.oldest = Slot(w.links[0].newer - 1)
	}
}

func (s *Store) engage() {
	if s.order != nil && s.free == 0 {
		s.wheel.links = s.order.links
		s.wheel.look()
	}
}

// disengage is for good.
func (s *Store) disengage() { s.order, s.wheel.links = nil, nil }
