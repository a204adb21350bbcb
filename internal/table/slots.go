// Package table is the hash table of the per-packet path.
package table

import "math/bits"

// Slots gives each key a small number that stays the same until the key is
// removed, so that callers keep their values in plain slices. Numbers are
// reused, and never exceed the most keys held at once. The zero value is empty.
//
// Keys are chained by index from a sparse array of heads. Most chains are empty,
// so the usual lookup is one load, and all of it is small enough to inline.
type Slots struct {
	heads []int32 // slot plus one, so that 0 ends a chain
	cells []cell
	shift uint8
	free  int32 // a chain too
	len   int
}

type cell struct {
	key  uint64
	next int32
	home int32 // -1 while free
}

func (t *Slots) home(key uint64) uint64 { return key * 0x9e3779b97f4a7c15 >> (t.shift & 63) }

// Len is the number of keys.
func (t *Slots) Len() int { return t.len }

// Cap is one more than the highest slot ever given out.
func (t *Slots) Cap() int { return len(t.cells) }

// Key returns the key of a slot in use.
func (t *Slots) Key(slot int32) uint64 { return t.cells[slot].key }

// InUse reports whether a slot below Cap holds a key.
func (t *Slots) InUse(slot int32) bool { return t.cells[slot].home >= 0 }

// Find returns the key's slot, or -1.
func (t *Slots) Find(key uint64) int32 {
	h := t.home(key)
	if h >= uint64(len(t.heads)) {
		return -1
	}
	slot := t.heads[h] - 1
	for slot >= 0 && t.cells[slot].key != key {
		slot = t.cells[slot].next - 1
	}
	return slot
}

// Add gives a slot to a key that has none. A slot equal to the earlier Cap is new.
func (t *Slots) Add(key uint64) int32 {
	slot := t.free - 1
	if slot >= 0 {
		t.free = t.cells[slot].next
	} else {
		slot = t.grow()
	}
	t.len++
	t.link(slot, key)
	return slot
}

// Remove frees a slot in use.
func (t *Slots) Remove(slot int32) {
	c := &t.cells[slot]
	at := &t.heads[c.home]
	for *at != slot+1 {
		at = &t.cells[*at-1].next
	}
	*at, c.home, c.next, t.free = c.next, -1, t.free, slot+1
	t.len--
}

// Replace hands a slot in use to a key, unless that has one already, and reports whether it did.
func (t *Slots) Replace(slot int32, key uint64) bool {
	heads, cells, home := t.heads, t.cells, t.home(key)
	at, c := &heads[home], &cells[slot]
	for next := *at; next != 0; next = *at {
		other := &cells[next-1]
		if other.key == key {
			return false
		}
		at = &other.next
	}
	// The slot joins the end of its new chain before it leaves the old, which may be the same.
	from := &heads[c.home]
	for *from != slot+1 {
		from = &cells[*from-1].next
	}
	*at = slot + 1
	*from = c.next
	c.key, c.next, c.home = key, 0, int32(home)
	return true
}

// Clear removes every key and keeps the memory.
func (t *Slots) Clear() {
	clear(t.heads)
	t.cells, t.free, t.len = t.cells[:0], 0, 0
}

// link appends, because the oldest key is the likeliest to go: it is then found
// at the head, and the processor need not wait for that load to know.
func (t *Slots) link(slot int32, key uint64) {
	home := t.home(key)
	at := &t.heads[home]
	for *at != 0 {
		at = &t.cells[*at-1].next
	}
	t.cells[slot], *at = cell{key, 0, int32(home)}, slot+1
}

// grow adds a cell; it is called only when all others are in use. A small table
// is kept sparser than a large one, whose cost is memory rather than branches.
func (t *Slots) grow() int32 {
	n := len(t.cells)
	t.cells = append(t.cells, cell{})
	if want := 2*n + 2*min(n, 128); want >= len(t.heads) {
		size := bits.Len(uint(want) | 4)
		t.heads, t.shift = make([]int32, 1<<size), uint8(64-size)
		for slot := range int32(n) {
			t.link(slot, t.cells[slot].key)
		}
	}
	return int32(n)
}
