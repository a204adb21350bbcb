package ncbic

import (
	"time"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/internal/table"
	"github.com/granary-ndn/granary/router"
)

// maxSeen bounds the names that one search compares between neighbours.
const maxSeen = 1 << 20

// search is step 2 of section 3.2: a centre collects its neighbours' lists of
// contents and leaves one copy of each in the area.
type search struct {
	seen    table.Slots
	holders []router.Face // by slot of seen
	cutoff  float64       // the centre's contents below it are the less popular
	began   time.Duration
	waiting int // for so many lists
	due     int // contents that left since the last search
	next    int // the face to ask first
}

// seekRedundancy is called for each content that leaves a centre, and starts a search when one is due.
func (s *ncbic) seekRedundancy() {
	q, neighbours := &s.search, s.area.neighbours
	if q.due++; float64(q.due) < s.o.Turnover*float64(s.ccs.Len()) || q.waiting > 0 || s.o.Peers == 0 {
		return
	}
	q.seen.Clear()
	q.holders, q.cutoff, q.began, q.due = q.holders[:0], s.ccs.Quantile(s.o.LessPopular), s.r.Now(), 0
	for range neighbours {
		n := &neighbours[q.next]
		if n.asked = n.usable(); n.asked {
			s.notify(router.Face(q.next), ask, 0)
			q.waiting++
		}
		if q.next = (q.next + 1) % len(neighbours); q.waiting == s.o.Peers {
			return
		}
	}
}

// rest gives up a search that began before the given time, as a list was lost, and frees its memory.
func (q *search) rest(before time.Duration) {
	if q.began < before {
		q.waiting = 0
		if len(q.holders) > 1024 {
			q.seen, q.holders = table.Slots{}, nil
		}
	}
}

func (s *ncbic) onAsk(centre router.Face) {
	list := make(names, 0, nameBytes*s.store.Len())
	for _, c := range s.store.All() {
		list = list.add(c.Key)
	}
	s.sendNames(centre, contents, list)
}

func (s *ncbic) onContents(list names, from router.Face) {
	q, neighbours := &s.search, s.area.neighbours
	if !neighbours[from].asked || q.waiting == 0 {
		return
	}
	neighbours[from].asked = false
	q.waiting--
	var redundant names
	for key := range list.all {
		if slot := s.store.Find(key); slot != cache.NoSlot {
			if s.ccs.Priority(slot) >= q.cutoff {
				redundant = redundant.add(key)
				continue
			}
			s.discard(slot)
		}
		switch slot := q.seen.Find(uint64(key)); {
		case slot < 0:
			if q.seen.Len() < maxSeen {
				q.seen.Add(uint64(key))
				q.holders = append(q.holders, from)
			}
		case q.holders[slot] == from:
		case neighbours[q.holders[slot]].rep > neighbours[from].rep:
			s.notify(q.holders[slot], discardOne, key)
			q.holders[slot] = from
		default:
			redundant = redundant.add(key)
		}
	}
	if len(redundant) > 0 {
		s.sendNames(from, discardAll, redundant)
	}
}

// discard drops a redundant copy, if there is one.
func (s *ncbic) discard(slot cache.Slot) {
	if slot == cache.NoSlot {
		return
	}
	*s.duplicates++
	if centre := s.centres[slot]; centre != native {
		s.notify(centre, replaced, s.store.At(slot).Key)
	}
	s.store.Remove(slot)
}
