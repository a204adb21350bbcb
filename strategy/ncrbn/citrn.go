package ncrbn

import (
	"math/bits"
	"slices"
	"time"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

const noFace router.Face = -1

// hubFaces is the most neighbours whose summaries are searched one by one.
const hubFaces = 32

// citrn is the Cache Information Table of Region Nodes: the last summary from each face.
type citrn struct {
	neighbours []neighbour
	sieves     []sieve // one per 64 faces, at a hub only
}

type neighbour struct {
	summary
	struck []uint64 // a bit per key that a call-back has shown to be gone
	heard  time.Duration
}

func newCITRN(faces int) citrn {
	t := citrn{neighbours: make([]neighbour, faces)}
	if faces > hubFaces {
		t.sieves = make([]sieve, (faces+63)/64)
	}
	return t
}

// set replaces what is known of a face; the zero summary forgets it.
func (t *citrn) set(face router.Face, s summary, now time.Duration) {
	n := &t.neighbours[face]
	old := n.summary
	n.summary, n.struck, n.heard = s, n.struck[:0], now
	if t.sieves != nil {
		first := int(face) &^ 63
		t.sieves[face/64].update(t.neighbours[first:min(first+64, len(t.neighbours))], int(face)-first, &old)
	}
}

// lists reports whether the neighbour on a face is believed to hold a content.
func (t *citrn) lists(face router.Face, key cache.Key) bool {
	n := &t.neighbours[face]
	i := n.find(key)
	return i >= 0 && (len(n.struck) == 0 || n.struck[i/64]>>(i%64)&1 == 0)
}

// strike removes one entry, until that neighbour's next summary.
func (t *citrn) strike(face router.Face, key cache.Key) {
	n := &t.neighbours[face]
	if i := n.find(key); i >= 0 {
		if words := n.len()/64 + 1; len(n.struck) == 0 {
			n.struck = slices.Grow(n.struck, words)[:words]
			clear(n.struck)
		}
		n.struck[i/64] |= 1 << (i % 64)
	}
}

// holder returns the lowest face, other than except, that lists a content, or noFace.
func (t *citrn) holder(key cache.Key, except router.Face) router.Face {
	if t.sieves == nil {
		for face := range router.Face(len(t.neighbours)) {
			if face != except && t.lists(face, key) {
				return face
			}
		}
	}
	for group := range t.sieves {
		for maybe := t.sieves[group].candidates(key); maybe != 0; maybe &= maybe - 1 {
			if face := router.Face(64*group + bits.TrailingZeros64(maybe)); face != except && t.lists(face, key) {
				return face
			}
		}
	}
	return noFace
}

// sieve is the Bloom filters of 64 summaries side by side, a bit of each in every
// word, so that three loads rule out nearly all of them. It never changes an answer.
type sieve []uint64

const (
	sieveWordsPerKey = 8
	maxSieveWords    = 1 << 21
)

func (v sieve) rows(key cache.Key) (a, b, c *uint64) {
	mask := cache.Key(len(v) - 1)
	return &v[key&mask], &v[key>>21&mask], &v[key>>42&mask]
}

func (v sieve) candidates(key cache.Key) uint64 {
	if len(v) == 0 {
		return 0
	}
	a, b, c := v.rows(key)
	return *a & *b & *c
}

// update redraws column i, which showed old, and grows the sieve to suit the longest summary.
func (v *sieve) update(group []neighbour, i int, old *summary) {
	if want := min(sieveWordsPerKey*group[i].len(), maxSieveWords); want > len(*v) {
		*v = make(sieve, 1<<bits.Len(uint(want-1)))
		for j := range group {
			v.mark(&group[j].summary, 1<<j)
		}
		return
	}
	for j := range old.len() {
		a, b, c := v.rows(old.key(j))
		*a &^= 1 << i
		*b &^= 1 << i
		*c &^= 1 << i
	}
	v.mark(&group[i].summary, 1<<i)
}

func (v sieve) mark(s *summary, bit uint64) {
	for i := range s.len() {
		a, b, c := v.rows(s.key(i))
		*a |= bit
		*b |= bit
		*c |= bit
	}
}
