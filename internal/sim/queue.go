package sim

import (
	"slices"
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
// order they were sent, so a list serves; only a packet that overtakes needs the heap.
// Packets on one link never swap: the list wins ties, and the heap keeps their order.
type queue struct {
	list   []arrival // from head on
	head   int
	latest time.Duration
	early  heap[arrival]
}

func (q *queue) push(at time.Duration, p *router.Packet, to *node) {
	if at < q.latest {
		q.early.push(at, arrival{at, p, to})
		return
	}
	if len(q.list) == cap(q.list) {
		waiting := copy(q.list, q.list[q.head:])
		q.list, q.head = slices.Grow(q.list[:waiting], waiting+256), 0
	}
	q.append(at, p, to)
}

// inOrder reports whether append may be called.
func (q *queue) inOrder(at time.Duration) bool { return at >= q.latest && len(q.list) < cap(q.list) }

func (q *queue) append(at time.Duration, p *router.Packet, to *node) {
	n := len(q.list)
	q.list = q.list[:n+1]
	a := &q.list[n]
	q.latest, a.at, a.packet, a.to = at, at, p, to
}

// due takes the next arrival if it is due by the given time and the heap is not in use.
func (q *queue) due(by time.Duration) *arrival {
	if list, head := q.list, q.head; uint(head) < uint(len(list)) && list[head].at <= by && len(q.early.items) == 0 {
		q.head++
		return &list[head]
	}
	return nil
}

// next is the time of the next arrival.
func (q *queue) next() time.Duration {
	if q.head == len(q.list) {
		return q.early.next()
	}
	return min(q.list[q.head].at, q.early.next())
}

// pop takes the next arrival from a queue that is not empty.
func (q *queue) pop() (time.Duration, *router.Packet, *node) {
	if q.head < len(q.list) {
		if a := &q.list[q.head]; a.at <= q.early.next() {
			q.head++
			return a.at, a.packet, a.to
		}
	}
	a := q.early.pop()
	return a.at, a.packet, a.to
}

// drop removes the arrivals that are lost.
func (q *queue) drop(lost func(arrival) bool) {
	q.list = q.list[:q.head+len(slices.DeleteFunc(q.list[q.head:], lost))]
	q.early.drop(lost)
}
