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
// Entries and records are allocated at a new peak, and reused ever after.
type pit struct {
	chains  []*entry // by the low bits of the key
	entries []*entry // by the low half of the token
	free    *entry
	spare   *record
	waiting int // Interests, the joined ones included
}

// record is one downstream that waits for the Data.
type record struct {
	token   uint64
	cost    float64
	request *payload.Interest
	next    *record
	face    Face
	hops    int32
	nonce   uint32
}

type entry struct {
	key        cache.Key
	token      uint64 // the high half is odd while in use and then rises, so a late answer finds nothing
	next       *entry
	expires    time.Duration
	first      record
	hint       Hint // as forwarded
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

const inUse = 1 << 32

// awaits reports whether an answer on a face is one that the entry asked for.
func (e *entry) awaits(face Face, now time.Duration) bool {
	return (e.out == face || e.out == flooded) && now <= e.expires
}

func (t *pit) chain(key cache.Key) **entry { return &t.chains[uint(key)&uint(len(t.chains)-1)] }

// byToken returns a live entry, or nil.
func (t *pit) byToken(token uint64) *entry {
	if i := uint(uint32(token)); i < uint(len(t.entries)) && t.entries[i].token == token && token&inUse != 0 {
		return t.entries[i]
	}
	return nil
}

// add links a free entry, which the caller has made sure of, and leaves its other fields to be set.
func (t *pit) add(key cache.Key) *entry {
	e, chain := t.free, t.chain(key)
	t.free, e.next, *chain = e.next, *chain, e
	e.key = key
	e.token += inUse
	t.waiting++
	return e
}

// grow makes a free entry when all are in use.
func (t *pit) grow() {
	if len(t.chains) <= 4*len(t.entries) {
		t.chains = make([]*entry, 1<<bits.Len(uint(4*len(t.entries)|4)))
		for _, e := range t.entries {
			chain := t.chain(e.key)
			e.next, *chain = *chain, e
		}
	}
	t.free = &entry{token: uint64(len(t.entries))}
	t.entries = append(t.entries, t.free)
}

// join adds a downstream to an entry.
func (t *pit) join(e *entry, rec record) {
	if t.spare == nil {
		t.spare = new(record)
	}
	joined := t.spare
	t.spare, rec.next = joined.next, e.first.next
	*joined, e.first.next = rec, joined
	t.waiting++
}

// takeJoined removes one of the downstreams that joined an entry.
func (t *pit) takeJoined(e *entry) record {
	joined := e.first.next
	rec := *joined
	e.first.next, *joined, t.spare = rec.next, record{next: t.spare}, joined
	t.waiting--
	return rec
}

// remove frees an entry whose joined downstreams have been taken.
func (t *pit) remove(e *entry) {
	at := t.chain(e.key)
	for *at != e {
		at = &(*at).next
	}
	*at, e.next, t.free, e.first.request = e.next, t.free, e, nil
	e.token += inUse
	t.waiting--
}

// drop frees an entry that nothing will answer.
func (t *pit) drop(e *entry) {
	for e.first.next != nil {
		t.takeJoined(e)
	}
	t.remove(e)
}

// all visits the live entries. The loop's body may remove the one in hand.
func (t *pit) all(yield func(*entry) bool) {
	for _, e := range t.entries {
		if e.token&inUse != 0 && !yield(e) {
			return
		}
	}
}

// clear keeps the entries, so that tokens from before a restart find nothing.
func (t *pit) clear() {
	for e := range t.all {
		t.drop(e)
	}
}
