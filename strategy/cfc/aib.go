package cfc

import (
	"cmp"
	"slices"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

// aib is the Availability Information Base, in the form in which it travels, so that
// a receiver searches it as it came: one byte that is 1 if the ranking was long enough
// to fill every ACS, then a key and its router per entry, by key. Nil is an empty AIB.
type aib []byte

const entryBytes = 8 + 2

type entry struct {
	key    cache.Key
	holder router.Node
}

func encodeAIB(entries []entry, full bool) aib {
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.key, b.key) })
	body := make(aib, 1, 1+entryBytes*len(entries))
	if full {
		body[0] = 1
	}
	for _, e := range entries {
		body = wire.AppendUint16(wire.AppendUint64(body, uint64(e.key)), uint16(e.holder))
	}
	return body
}

// decodeAIB checks the length only. The core ignores a target that is not a router.
func decodeAIB(body []byte) (aib, bool) { return body, len(body)%entryBytes == 1 && body[0] <= 1 }

func (a aib) len() int { return len(a) / entryBytes }

func (a aib) full() bool { return len(a) > 0 && a[0] == 1 }

// holder is the router that should have a content, or None.
func (a aib) holder(key cache.Key) router.Node {
	for low, high := 0, a.len(); low < high; {
		mid := (low + high) / 2
		e := a[1+mid*entryBytes:]
		switch found := cache.Key(wire.Uint64(e)); {
		case found == key:
			return router.Node(wire.Uint16(e[8:]))
		case found < key:
			low = mid + 1
		default:
			high = mid
		}
	}
	return router.None
}
