package cache

import (
	"math/rand/v2"
	"testing"
)

func newStore(t testing.TB, policy string, capacity Capacity) *Store {
	t.Helper()
	entry, ok := Policies.Lookup(policy)
	if !ok {
		t.Fatalf("no policy %s", policy)
	}
	factory, err := entry.Build(nil)
	if err != nil {
		t.Fatal(err)
	}
	s := new(Store)
	s.Reset(capacity, factory(capacity, rand.New(rand.NewPCG(1, 2))), -1)
	return s
}

func request(s *Store, key Key) (hit bool) {
	if slot := s.Find(key); slot != NoSlot {
		s.Hit(slot)
		return true
	}
	s.Insert(&Content{Key: key, Size: 1})
	return false
}

func TestPoliciesEvictInTheirPublishedOrder(t *testing.T) {
	for _, c := range []struct {
		policy            string
		size              int64
		requests, evicted string
	}{
		{"lru", 3, "abcadeb", "bca"},
		{"fifo", 3, "abcadeb", "abc"},
		{"lfu", 3, "aaabbcdeeef", "cdb"},
		// a and b are protected from the scan; lifting f demotes a.
		{"slru", 4, "aabbcdeffgh", "cdea"},
		// The hand spares a and moves on; it comes back to it only after a full pass.
		{"sieve", 3, "abcadeeffg", "bcda"},
		// b returns from the ghosts of the first list, which then grows at the second's cost.
		{"arc", 2, "aabcb", "ba"},
		// a earns the main queue with two hits, b does not with one, and returns to it as a ghost.
		{"s3fifo", 3, "aaabbcdbef", "bcde"},
		// One-timers leave from the window; e gets in once it has been asked for more than a.
		{"tinylfu", 3, "aabbbcdeeef", "cda"},
	} {
		s, evicted := newStore(t, c.policy, Capacity{Limit: c.size}), ""
		s.Watch(func(_ Slot, c *Content, change Change) {
			if change == Evicted {
				evicted += string(rune(c.Key))
			}
		})
		for _, key := range c.requests {
			request(s, Key(key))
		}
		if evicted != c.evicted {
			t.Errorf("%s on %s evicts %s, want %s", c.policy, c.requests, evicted, c.evicted)
		}
	}
}

func TestFrequencyPoliciesBeatLRUOnAFixedPopularity(t *testing.T) {
	hits := func(policy string) (n int) {
		s, zipf := newStore(t, policy, Capacity{Limit: 100}), rand.NewZipf(rand.New(rand.NewPCG(3, 4)), 1.01, 5, 10000)
		for range 50000 {
			if request(s, Key(zipf.Uint64())) {
				n++
			}
		}
		return n
	}
	lru := hits("lru")
	for _, policy := range []string{"lfu", "slru", "arc", "sieve", "s3fifo", "tinylfu"} {
		if got := hits(policy); got < lru*12/10 {
			t.Errorf("%s has %d hits, lru %d", policy, got, lru)
		}
	}
}

func TestRandomEvictsEvenly(t *testing.T) {
	s, evicted := newStore(t, "random", Capacity{Limit: 4}), [4]int{}
	s.Watch(func(slot Slot, _ *Content, change Change) {
		if change == Evicted {
			evicted[slot]++
		}
	})
	for key := range Key(4004) {
		request(s, key)
	}
	for slot, n := range evicted {
		if n < 900 || n > 1100 {
			t.Errorf("slot %d was evicted %d times of 4000", slot, n)
		}
	}
}
