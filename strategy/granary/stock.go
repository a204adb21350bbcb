package granary

import (
	"cmp"
	"slices"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/internal/table"
	"github.com/granary-ndn/granary/router"
)

// stock fills a store that has room with what its neighbours find in demand, out of the allowance that news leaves.
// An order is a message whose hint has the bytes and the space on offer, and whose body is a filter of the store.
type stock struct {
	savings account
	fetched int // Data since the savings were last counted
	pushed  int // contents ever received
	face    int // the last one that was asked
}

const (
	// stockShare is the part of the allowance that news and orders together must stay within, for there to be an order.
	stockShare = 0.5
	// An order takes a pass through two stores, so it waits for this share of the store to be fetched or free.
	orderShare = 16
	// An order must be able to buy a content, and so many times its own bytes.
	orderMultiple = 4
	maxPushes     = 64 // for one order
	// The filter sets one bit in so many bytes for each content.
	filterBytes, leastFilter, mostFilter = 2, 16, 1 << 20
	// Fewer Interests than this are no demand.
	leastDemand = 0.5
)

// filter errs towards a content being stored already.
type filter []byte

func (f filter) bit(key cache.Key) (at uint64, mask byte) {
	bit := table.Mix(uint64(key)) % uint64(8*len(f))
	return bit / 8, 1 << (bit % 8)
}

func (f filter) add(key cache.Key) {
	at, mask := f.bit(key)
	f[at] |= mask
}

func (f filter) has(key cache.Key) bool {
	at, mask := f.bit(key)
	return f[at]&mask != 0
}

// restock, called for a Data of some size, orders from the next neighbour if the savings allow.
func (s *granary) restock(size uint32) {
	k, stored := &s.stock, s.store.Len()
	if k.fetched++; k.fetched <= stored/orderShare || s.store.Free() <= s.store.Capacity().Limit/orderShare || len(s.links) == 0 {
		return
	}
	// Pushes must not pay for further pushes, nor the newest contents for the time before they came.
	k.savings.earn(s.allowance(max(stored-k.pushed-k.fetched, 0))*stockShare, s.r.Now())
	k.fetched = 0
	length := min(leastFilter+filterBytes*stored, mostFilter)
	bytes := float64(router.HeaderBytes + hintBits/8 + length)
	if k.savings.bytes < orderMultiple*bytes+float64(size) {
		return
	}
	k.face = (k.face + 1) % len(s.links)
	if !s.nearStore(router.Face(k.face)) {
		return
	}
	has := make(filter, length)
	for _, c := range s.store.All() {
		has.add(c.Key)
	}
	k.savings.bytes -= bytes
	s.r.Send(s.r.Neighbour(router.Face(k.face)), router.Hint{uint64(min(k.savings.bytes, 1<<62)), uint64(s.store.Free())}, has)
}

// supply answers a neighbour's order with the contents that have most demand for their bytes.
func (s *granary) supply(p *router.Packet) {
	if len(p.Body) == 0 || !s.o.Stock || s.r.FaceTo(p.From) < 0 {
		return
	}
	type candidate struct {
		slot  cache.Slot
		worth float64
	}
	var candidates []candidate
	for slot, c := range s.store.All() {
		if filter(p.Body).has(c.Key) || c.Origin == p.From {
			continue
		}
		if e := s.entryOf(slot); e != nil && e.count > leastDemand {
			candidates = append(candidates, candidate{slot, s.newDemand(float64(e.count), e) / float64(pushBytes(c.Size))})
		}
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.worth, a.worth) })
	bytes, room, inBytes := int64(p.Hint[0]), int64(p.Hint[1]), s.m.Capacity(p.From).InBytes
	for _, next := range candidates[:min(len(candidates), maxPushes)] {
		c, space := s.store.At(next.slot), int64(1)
		if inBytes {
			space = int64(c.Size)
		}
		if bytes < pushBytes(c.Size) || room < space {
			return
		}
		bytes, room = bytes-pushBytes(c.Size), room-space
		s.r.Push(p.From, &c, router.Hint{})
	}
}

func pushBytes(size uint32) int64 { return router.HeaderBytes + int64(size) }

// OnPush keeps a content as a quiet copy with no demand, so that it is the first to go. It evicts nothing.
func (s *granary) OnPush(p *router.Packet) {
	c := &p.Content
	s.stock.savings.bytes -= float64(pushBytes(c.Size))
	if !s.store.Admits(c) || s.store.Has(c.Key) || s.store.Free() < s.store.Space(c.Size) {
		return
	}
	if e := s.entry(s.codec.tag(c.Key)); e == nil || e.is(announced) {
		return
	}
	if slot := s.store.Insert(c); slot != cache.NoSlot {
		s.stock.pushed++
		s.quiet.add(slot, bounded(p.Cost))
		s.reappraise(slot)
	}
}
