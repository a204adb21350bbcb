package router

import (
	"math/bits"
	"time"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/internal/payload"
)

// pit is the Pending Interest Table. A content may have several entries, since a
// redirected Interest can pass a router twice. Interests find entries by key;
// Data and Nacks find theirs by the token that the Interest carried upstream.
// Lists are linked by index, and index 0 is unused so that it can mean none.
type pit struct {
	heads   []int32
	entries []entry
	joined  []record
	shift   uint8
	free    int32
	spare   int32 // free list of joined
	waiting int   // Interests, the joined ones included
}

// record is one downstream that waits for the Data.
type record struct {
	token   uint64
	cost    float64
	request *payload.Interest
	face    Face
	hops    int32
	next    int32
	nonce   uint32
}

type entry struct {
	key        cache.Key
	first      record
	expires    time.Duration
	hint       Hint // as forwarded
	next       int32
	generation uint32 // odd while in use, so that a late token finds nothing
	mapVersion uint32
	memo       Memo
	origin     Node
	cookie     uint32
	out        Face
	branches   int32 // floods that have not come back
	target     Node  // as forwarded
	inTarget   Node
	leg        uint8 // as forwarded
	inLeg      uint8
	diverted   bool // some downstream did not ask for this target, so a failure there is ours to mend
}

func (t *pit) head(key cache.Key) *int32 {
	return &t.heads[uint64(key)*0x9e3779b97f4a7c15>>(t.shift&63)]
}

func (t *pit) token(i int32) uint64 { return uint64(t.entries[i].generation)<<32 | uint64(i) }

// byToken returns the index of a live entry, or 0.
func (t *pit) byToken(token uint64) int32 {
	i, generation := uint32(token), uint32(token>>32)
	if uint(i) >= uint(len(t.entries)) || t.entries[i].generation != generation || generation&1 == 0 {
		return 0
	}
	return int32(i)
}

// add links an entry for the key. The caller sets its other fields.
func (t *pit) add(key cache.Key) (int32, *entry) {
	if t.free == 0 {
		t.grow()
	}
	i, head := t.free, t.head(key)
	e := &t.entries[i]
	t.free = e.next
	e.key, e.next, *head = key, *head, i
	e.generation++
	t.waiting++
	return i, e
}

func (t *pit) grow() {
	if len(t.entries) == 0 {
		t.entries = append(t.entries, entry{})
	}
	t.entries = append(t.entries, entry{})
	t.free = int32(len(t.entries) - 1)
	if len(t.heads) >= 4*len(t.entries) {
		return
	}
	size := bits.Len(uint(4 * len(t.entries)))
	t.heads, t.shift = make([]int32, 1<<size), uint8(64-size)
	for i := int32(1); i < t.free; i++ {
		head := t.head(t.entries[i].key)
		t.entries[i].next, *head = *head, i
	}
}

// join adds a downstream to an entry.
func (t *pit) join(e *entry, rec record) {
	i := t.spare
	if i != 0 {
		t.spare = t.joined[i].next
	} else {
		if len(t.joined) == 0 {
			t.joined = append(t.joined, record{})
		}
		i = int32(len(t.joined))
		t.joined = append(t.joined, record{})
	}
	rec.next, e.first.next = e.first.next, i
	t.joined[i] = rec
	t.waiting++
}

func (t *pit) remove(i int32) {
	e := &t.entries[i]
	for j := e.first.next; j != 0; {
		next := t.joined[j].next
		t.joined[j], t.spare = record{next: t.spare}, j
		t.waiting--
		j = next
	}
	at := t.head(e.key)
	for *at != i {
		at = &t.entries[*at].next
	}
	*at, e.next, t.free = e.next, t.free, i
	e.generation++
	e.first.request = nil
	t.waiting--
}

// all visits the live entries. The loop's body may remove the one in hand.
func (t *pit) all(yield func(int32, *entry) bool) {
	for i := range t.entries {
		if e := &t.entries[i]; e.generation&1 == 1 && !yield(int32(i), e) {
			return
		}
	}
}

// clear keeps the generations, so that tokens from before a restart find nothing.
func (t *pit) clear() {
	for i := range t.all {
		t.remove(i)
	}
}
