package cache

// Pinned reports whether a content is out of the policy's reach.
func (s *Store) Pinned(slot Slot) bool { return int(slot) < len(s.pinned) && s.pinned[slot] }

// Pin takes a content out of the policy's reach.
func (s *Store) Pin(slot Slot) {
	if s.Pinned(slot) {
		return
	}
	*grown(&s.pinned, slot) = true
	s.plain = false
	s.fixed += s.Space(s.facts[slot].size)
	s.policy.Remove(slot, false)
}

// Unpin returns a content to the policy, as if newly inserted.
func (s *Store) Unpin(slot Slot) {
	if !s.Pinned(slot) {
		return
	}
	c := s.At(slot)
	s.pinned[slot] = false
	s.fixed -= s.Space(c.Size)
	s.policy.Insert(slot, c.Key, s.Space(c.Size))
}

// Reserve sets free space aside for a strategy's own tables, and reports
// whether there was enough. A negative amount gives space back.
func (s *Store) Reserve(space int64) bool {
	if space > s.free {
		return false
	}
	s.free -= space
	s.fixed += space
	s.plain = false
	return true
}
