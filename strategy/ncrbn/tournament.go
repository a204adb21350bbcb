package ncrbn

import "math"

// absent is the value of a position that holds nothing.
const absent = math.MaxUint32

// tournament finds the position of the least value; among equals, the lowest position.
// NCR-BN changes a value for every packet, and unlike a heap this does so without a branch.
// It is a binary tree in an array: leaves are value<<32 | position, and a parent is its lesser child.
type tournament []uint64

func (t tournament) len() int { return len(t) / 2 }

func (t tournament) at(position int) uint32 { return uint32(t[t.len()+position] >> 32) }

// least returns absent if no position holds anything.
func (t tournament) least() (position int, value uint32) {
	if len(t) == 0 {
		return 0, absent
	}
	return int(uint32(t[1])), uint32(t[1] >> 32)
}

func (t *tournament) set(position int, value uint32) {
	for position >= t.len() {
		t.grow()
	}
	tree, i, winner := *t, t.len()+position, uint64(value)<<32|uint64(position)
	for ; i > 1; i /= 2 {
		tree[i] = winner
		winner = min(winner, tree[i^1])
	}
	tree[1] = winner
}

func (t *tournament) grow() {
	leaves := max(2*t.len(), 1)
	tree := make(tournament, 2*leaves)
	for i := range tree {
		tree[i] = math.MaxUint64
	}
	copy(tree[leaves:], (*t)[t.len():])
	for i := leaves - 1; i > 0; i-- {
		tree[i] = min(tree[2*i], tree[2*i+1])
	}
	*t = tree
}
