package cache

// queue is a doubly linked list of slots, newest first. Link 0 is the sentinel,
// so slot s lives at s+1 and no operation needs a branch for the ends.
type queue struct{ links []link }

type link struct{ newer, older int32 }

func (q *queue) push(slot Slot) {
	n := int32(slot) + 1
	if int(n) >= len(q.links) {
		grown(&q.links, slot+1)
	}
	links := q.links
	first := links[0].older
	links[n] = link{older: first}
	links[first].newer, links[0].older = n, n
}

func (q *queue) remove(slot Slot) {
	links := q.links
	l := links[slot+1]
	links[l.newer].older, links[l.older].newer = l.older, l.newer
}

// oldest is NoSlot once the queue has emptied.
func (q *queue) oldest() Slot { return Slot(q.links[0].newer - 1) }

// newer is NoSlot for the newest.
func (q *queue) newer(slot Slot) Slot { return Slot(q.links[slot+1].newer - 1) }
