package router

import (
	"math/bits"
	"time"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/internal/payload"
)

// pit holds the Pending Interest Tables of all routers that share a Pool. Each entry
// has one owner; sharing only keeps the few that are live in the processor's cache.
//
// A router may have several entries for a content, since a redirected Interest can
// pass it twice. Interests find entries by key; Data and Nacks find theirs by the
// token that the Interest carried upstream.
type pit struct {
	chains  []*entry // by the low bits of key and owner
	entries []*entry // by the low half of the token; allocated at a new peak, and reused ever after
	free    *entry
	spare   *record
	fresh   []entry // what is left of the last slab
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
	token      uint64 // the high half rises with each use, so a late answer finds nothing
	next       *entry
	expires    time.Duration
	first      record
	hint       Hint // as forwarded
	owner      Node // None while free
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

// awaits reports whether an answer on a face is one that the entry asked for.
func (e *entry) awaits(face Face, now time.Duration) bool {
	return (e.out == face || e.out == flooded) && now <= e.expires
}

// remember notes where an Interest came from and what it asks for.
func (e *entry) remember(p *Packet) {
	e.first.token, e.first.cost, e.first.request = p.Token, p.Cost, p.Request
	e.first.face, e.first.hops, e.first.nonce = p.Face, p.Hops, p.Nonce
	e.origin, e.cookie, e.diverted = p.Origin, p.Cookie, false
}

// chain starts the list in which a router's entries for a key are, among others.
func (t *pit) chain(key cache.Key, owner Node) **entry {
	return &t.chains[(uint(key)+uint(owner))&uint(len(t.chains)-1)]
}

// byToken returns a router's live entry, or nil.
func (t *pit) byToken(token uint64, owner Node) *entry {
	if i := uint(uint32(token)); i < uint(len(t.entries)) {
		if e := t.entries[i]; e.token == token && e.owner == owner {
			return e
		}
	}
	return nil
}

// add links a free entry, which the caller has made sure of, and leaves its other fields to be set.
func (t *pit) add(chain **entry, key cache.Key, owner Node) *entry {
	e := t.free
	t.free, e.next, *chain = e.next, *chain, e
	e.key, e.owner = key, owner
	e.token += 1 << 32
	return e
}

// grow makes a free entry when all are in use. The chains stay nearly all empty.
func (t *pit) grow() {
	if n := 8 * len(t.entries); len(t.chains) <= n {
		t.chains = make([]*entry, 1<<bits.Len(uint(n|(slab-1))))
		for _, e := range t.entries {
			chain := t.chain(e.key, e.owner)
			e.next, *chain = *chain, e
		}
	}
	if len(t.fresh) == 0 {
		t.fresh = make([]entry, slab)
	}
	t.free, t.fresh = &t.fresh[0], t.fresh[1:]
	t.free.token, t.free.owner = uint64(len(t.entries)), None
	t.entries = append(t.entries, t.free)
}

// remove frees an entry whose joined downstreams have been taken.
func (t *pit) remove(e *entry) {
	at := t.chain(e.key, e.owner)
	for *at != e {
		at = &(*at).next
	}
	*at, e.next, t.free, e.first.request = e.next, t.free, e, nil
	e.owner = None
}

// join adds a downstream to an entry.
func (r *Router) join(e *entry, rec record) {
	t := r.pit
	if t.spare == nil {
		t.spare = new(record)
	}
	joined := t.spare
	t.spare, rec.next = joined.next, e.first.next
	*joined, e.first.next = rec, joined
	r.waiting++
}

// takeJoined removes one of the downstreams that joined an entry.
func (r *Router) takeJoined(e *entry) record {
	joined := e.first.next
	rec := *joined
	e.first.next, *joined, r.pit.spare = rec.next, record{next: r.pit.spare}, joined
	r.waiting--
	return rec
}

// drop frees an entry, and any downstreams that nothing has answered.
func (r *Router) drop(e *entry) {
	for e.first.next != nil {
		r.takeJoined(e)
	}
	r.pit.remove(e)
	r.waiting--
}

// pending visits this router's entries. The loop's body may drop the one in hand.
func (r *Router) pending(yield func(*entry) bool) {
	for _, e := range r.pit.entries {
		if r.waiting == 0 || e.owner == r.id && !yield(e) {
			return
		}
	}
}

// expire drops the entries whose lifetime is over.
func (r *Router) expire() {
	for e := range r.pending {
		if e.expires <= r.now {
			r.stats.Expired++
			if tell := r.config.Expired; tell != nil {
				for rec := &e.first; rec != nil; rec = rec.next {
					tell(rec.request)
				}
			}
			r.drop(e)
		}
	}
	if r.sweeping = r.waiting > 0; r.sweeping {
		r.After(r.sweepPeriod, r.sweep)
	}
}
