package sim

import (
	"time"

	"github.com/granary-ndn/granary/router"
)

// arrival is a packet that reaches a router.
type arrival struct {
	at     time.Duration
	packet *router.Packet
	to     *node
}

// queue holds the packets under way. On links of equal delay they arrive in the
// order they were sent, so a ring serves; only a packet that overtakes needs the heap.
// Packets on one link never swap: the ring wins ties, and the heap keeps their order.
type queue struct {
	ring       []arrival // a power of two long
	head, tail uint
	latest     time.Duration
	early      heap[arrival]
}

func (q *queue) push(at time.Duration, p *router.Packet, to *node) {
	if at < q.latest {
		q.early.push(at, arrival{at, p, to})
		return
	}
	if q.tail-q.head == uint(len(q.ring)) {
		q.grow()
	}
	q.append(at, p, to)
}

// inOrder reports whether append may be called.
func (q *queue) inOrder(at time.Duration) bool {
	return at >= q.latest && q.tail-q.head < uint(len(q.ring))
}

func (q *queue) append(at time.Duration, p *router.Packet, to *node) {
	q.latest = at
	a := &q.ring[q.tail&uint(len(q.ring)-1)]
	a.at, a.packet, a.to = at, p, to
	q.tail++
}

func (q *queue) grow() {
	ring := make([]arrival, max(16, 2*len(q.ring)))
	for i := q.head; i != q.tail; i++ {
		ring[i&uint(len(ring)-1)] = q.ring[i&uint(len(q.ring)-1)]
	}
	q.ring = ring
}

// due takes the next arrival if it is due by the given time and the heap is not in use.
func (q *queue) due(by time.Duration) *arrival {
	if q.head == q.tail || len(q.early.items) > 0 {
		return nil
	}
	a := &q.ring[q.head&uint(len(q.ring)-1)]
	if a.at > by {
		return nil
	}
	q.head++
	return a
}

// pop takes the next arrival from a queue that is not empty.
func (q *queue) pop() (time.Duration, *router.Packet, *node) {
	if q.head != q.tail {
		if a := &q.ring[q.head&uint(len(q.ring)-1)]; a.at <= q.early.next() {
			q.head++
			return a.at, a.packet, a.to
		}
	}
	a := q.early.pop()
	return a.at, a.packet, a.to
}

// drop removes the arrivals that are lost.
func (q *queue) drop(lost func(*arrival) bool) {
	mask, kept := uint(len(q.ring)-1), q.head
	for i := q.head; i != q.tail; i++ {
		if a := &q.ring[i&mask]; !lost(a) {
			q.ring[kept&mask] = *a
			kept++
		}
	}
	q.tail = kept
	q.early.drop(lost)
}

// next is the time of the next arrival.
func (q *queue) next() time.Duration {
	if q.head == q.tail {
		return q.early.next()
	}
	return min(q.ring[q.head&uint(len(q.ring)-1)].at, q.early.next())
}
