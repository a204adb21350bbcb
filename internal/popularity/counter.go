// Package popularity holds what the schemes share to tell popular contents from the rest.
package popularity

import (
	"iter"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/internal/table"
)

// DefaultKeys is the usual limit of a Counter, which then takes about 3 MB.
const DefaultKeys = 1 << 16

// Counter counts the requests that one router sees. It is exact until it is full;
// then it forgets the least requested keys, which start again from 0.
type Counter struct {
	slots   table.Slots
	counts  []float64
	room    int
	limit   int
	protect func(cache.Key) bool
	scratch []float64
}

// NewCounter returns a counter of limit keys that takes memory only as it fills. It
// never forgets a key that protect, which may be nil, names (as Store.Has does), and
// passes its limit only to hold twice the number of those.
func NewCounter(limit int, protect func(cache.Key) bool) *Counter {
	limit = max(limit, 1)
	return &Counter{room: limit, limit: limit, protect: protect}
}

// Len is the number of keys.
func (c *Counter) Len() int { return c.slots.Len() }

// Count is a key's count, or 0.
func (c *Counter) Count(key cache.Key) float64 {
	if slot := c.slots.Find(uint64(key)); slot >= 0 {
		return c.counts[slot]
	}
	return 0
}

// Add raises a key's count by n, which must be finite, and returns the new count.
func (c *Counter) Add(key cache.Key, n float64) float64 {
	if slot := c.slots.Find(uint64(key)); slot >= 0 {
		c.counts[slot] += n
		return c.counts[slot]
	}
	if c.slots.Len() >= c.room {
		c.makeRoom()
	}
	if slot := c.slots.Add(uint64(key)); int(slot) < len(c.counts) {
		c.counts[slot] = n
	} else {
		c.counts = append(c.counts, n)
	}
	return n
}

// Forget drops a key.
func (c *Counter) Forget(key cache.Key) {
	if slot := c.slots.Find(uint64(key)); slot >= 0 {
		c.slots.Remove(slot)
	}
}

// Clear drops every key and keeps the memory.
func (c *Counter) Clear() {
	c.slots.Clear()
	c.counts = c.counts[:0]
}

// Scale multiplies every count. Scaling by 1-a as each window ends makes a count,
// times a, the EWMA of the key's requests per window, the open window included.
func (c *Counter) Scale(factor float64) {
	for i := range c.counts {
		c.counts[i] *= factor
	}
}

// All visits the keys in an order that does not depend on their values. The loop's body may call Forget.
func (c *Counter) All() iter.Seq2[cache.Key, float64] {
	return func(yield func(cache.Key, float64) bool) {
		for i, count := range c.counts {
			if c.slots.InUse(int32(i)) && !yield(cache.Key(c.slots.Key(int32(i))), count) {
				return
			}
		}
	}
}

// makeRoom forgets the least requested quarter of the unprotected keys and all that
// tie with it. That is an eighth of the table or more, which pays for the pass.
func (c *Counter) makeRoom() {
	c.scratch = c.scratch[:0]
	for key, count := range c.All() {
		if !c.protects(key) {
			c.scratch = append(c.scratch, count)
		}
	}
	c.room = max(c.limit, 2*(c.Len()-len(c.scratch)))
	if c.Len() < c.room {
		return
	}
	floor := nth(c.scratch, len(c.scratch)/4)
	for i, count := range c.counts {
		if slot := int32(i); count <= floor && c.slots.InUse(slot) && !c.protects(cache.Key(c.slots.Key(slot))) {
			c.slots.Remove(slot)
		}
	}
}

func (c *Counter) protects(key cache.Key) bool { return c.protect != nil && c.protect(key) }

// nth returns the value that sorting would put at index n, by Hoare's selection. It reorders values.
func nth(values []float64, n int) float64 {
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[(low+high)/2], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < n {
			low = i
		}
		if n < i {
			high = j
		}
	}
	return values[n]
}
