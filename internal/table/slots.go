// Package table is the hash table of the per-packet path.
package table

import "math/bits"

// Slots gives each key a small number that stays the same until the key is
// removed, so that callers keep their values in plain slices. Numbers are
// reused, and never exceed the most keys held at once. The zero value is empty.
//
// A bucket's tags are compared in one word and a removal needs no probing, so
// the usual lookup, insertion and removal take no branch that is hard to predict.
type Slots struct {
	buckets []bucket
	cells   []cell
	shift   uint8
	free    int32 // first free slot plus one
	len     int
}

type bucket struct {
	tags  uint64 // a byte per slot, 0 when empty; the top byte counts keys that overflowed
	slots [bucketSize]int32
}

type cell struct {
	key  uint64
	at   int32 // bucket<<3 | position, or -1 when free
	next int32 // the free list
}

const (
	bucketSize = 7
	lowBits    = 0x0001010101010101
	highBits   = 0x0080808080808080
	overflow   = 1 << 56
	saturated  = 255 << 56
)

// Mix spreads a key over all bits. It is a bijection.
func Mix(key uint64) uint64 {
	key = (key ^ key>>32) * 0x9e3779b97f4a7c15
	key = (key ^ key>>32) * 0xd6e8feb86659fd93
	return key ^ key>>32
}

// Unmix is the inverse of Mix.
func Unmix(key uint64) uint64 {
	key = (key ^ key>>32) * 0xcfee444d8b59a89b
	key = (key ^ key>>32) * 0xf1de83e19937733d
	return key ^ key>>32
}

func (t *Slots) locate(key uint64) (home int, tag uint64) {
	h := key * 0x9e3779b97f4a7c15
	return int(h >> (t.shift & 63)), h>>24&0x7f | 0x80
}

// Len is the number of keys.
func (t *Slots) Len() int { return t.len }

// Cap is one more than the highest slot ever given out.
func (t *Slots) Cap() int { return len(t.cells) }

// Key returns the key of a slot in use.
func (t *Slots) Key(slot int32) uint64 { return t.cells[slot].key }

// InUse reports whether a slot below Cap holds a key.
func (t *Slots) InUse(slot int32) bool { return t.cells[slot].at >= 0 }

// Find returns the key's slot, or -1.
func (t *Slots) Find(key uint64) int32 {
	i, tag := t.locate(key)
	for range t.buckets {
		b := &t.buckets[i]
		x := b.tags ^ tag*lowBits
		for match := (x - lowBits) &^ x & highBits; match != 0; match &= match - 1 {
			if slot := b.slots[bits.TrailingZeros64(match)>>3]; t.cells[slot].key == key {
				return slot
			}
		}
		if b.tags < overflow {
			break
		}
		i = (i + 1) & (len(t.buckets) - 1)
	}
	return -1
}

// Add gives a slot to a key that has none. A slot equal to the earlier Cap is new.
func (t *Slots) Add(key uint64) int32 {
	if 2*t.len >= bucketSize*len(t.buckets) {
		t.grow()
	}
	slot := t.free - 1
	if slot >= 0 {
		t.free = t.cells[slot].next
	} else {
		slot = int32(len(t.cells))
		t.cells = append(t.cells, cell{})
	}
	t.len++
	t.place(slot, key)
	return slot
}

// Remove frees a slot in use.
func (t *Slots) Remove(slot int32) {
	t.displace(slot)
	c := &t.cells[slot]
	c.at, c.next, t.free = -1, t.free, slot+1
	t.len--
}

// Replace hands a slot in use to a key that has none.
func (t *Slots) Replace(slot int32, key uint64) {
	t.displace(slot)
	t.place(slot, key)
}

// Clear removes every key and keeps the memory.
func (t *Slots) Clear() {
	clear(t.buckets)
	t.cells, t.free, t.len = t.cells[:0], 0, 0
}

func (t *Slots) place(slot int32, key uint64) {
	i, tag := t.locate(key)
	b := &t.buckets[i]
	for ^b.tags&highBits == 0 {
		if b.tags < saturated {
			b.tags += overflow
		}
		i = (i + 1) & (len(t.buckets) - 1)
		b = &t.buckets[i]
	}
	position := bits.TrailingZeros64(^b.tags&highBits) >> 3
	b.tags |= tag << (position << 3 & 63)
	b.slots[position] = slot
	c := &t.cells[slot]
	c.key, c.at = key, int32(i<<3|position)
}

func (t *Slots) displace(slot int32) {
	c := &t.cells[slot]
	at := int(c.at >> 3)
	t.buckets[at].tags &^= 0xff << (c.at << 3 & 63)
	for i, _ := t.locate(c.key); i != at; i = (i + 1) & (len(t.buckets) - 1) {
		if b := &t.buckets[i]; b.tags < saturated {
			b.tags -= overflow
		}
	}
}

func (t *Slots) grow() {
	n := max(2, 2*len(t.buckets))
	t.buckets, t.shift = make([]bucket, n), uint8(64-bits.TrailingZeros(uint(n)))
	for slot, c := range t.cells {
		if c.at >= 0 {
			t.place(int32(slot), c.key)
		}
	}
}
