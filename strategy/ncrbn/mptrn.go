package ncrbn

import (
	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/internal/popularity"
	"github.com/granary-ndn/granary/router"
)

// itself stands for the backbone node's own row of the MPTRN.
const itself router.Face = -1

// mptrn is the Minimal Popularity Table of Region Nodes: by face, the popularity
// of the least popular content there.
type mptrn struct{ rows popularity.Heap }

func row(face router.Face) cache.Slot { return cache.Slot(face - itself) }

func (t *mptrn) set(face router.Face, least float64) { t.rows.Set(row(face), least) }

func (t *mptrn) forget(face router.Face) { t.rows.Remove(row(face)) }

// below returns the face with the lowest entry among those that are eligible, if that entry is under limit.
func (t *mptrn) below(limit float64, eligible func(router.Face) bool) (router.Face, bool) {
	slot, least := t.rows.Min()
	if slot == cache.NoSlot || least >= limit {
		return 0, false
	}
	face := router.Face(slot) + itself
	if eligible(face) {
		return face, true
	}
	t.rows.Remove(slot)
	face, ok := t.below(limit, eligible)
	t.rows.Set(slot, least)
	return face, ok
}
