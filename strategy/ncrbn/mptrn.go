package ncrbn

import "github.com/granary-ndn/granary/router"

// mptrn is the Minimal Popularity Table of Region Nodes: by face, the popularity
// of the least popular content there. The router's own row is its store.
type mptrn struct{ tournament }

// below returns the eligible face with the lowest entry, if that is under limit, or noFace.
func (t *mptrn) below(limit uint32, eligible func(router.Face) bool) router.Face {
	row, least := t.least()
	if least >= limit {
		return noFace
	}
	if eligible(router.Face(row)) {
		return router.Face(row)
	}
	t.set(row, absent)
	face := t.below(limit, eligible)
	t.set(row, least)
	return face
}
