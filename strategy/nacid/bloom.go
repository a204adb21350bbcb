package nacid

import (
	"math"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/internal/table"
)

// filter is a Bloom filter in its wire form: the number of hash functions in one
// byte, then the bits. Receivers query the message itself. No bytes is the empty set.
type filter []byte

const (
	maxFilterBytes = 1 << 20
	maxHashes      = 32
	// leastHashes is how many of a key's hashes a lookup tries at once.
	leastHashes = 4
)

// newFilter holds keys with the false-positive probability p, by the formulas of
// section 6.1. A size in bytes or a number of hashes that is not 0 overrides them.
func newFilter(keys []cache.Key, p float64, size, hashes int) filter {
	if len(keys) == 0 {
		return nil
	}
	n := float64(len(keys))
	if size == 0 {
		// The formula is too hopeful for a filter of a few bytes.
		size = int(min(max(math.Ceil(-n*math.Log(p)/(math.Ln2*math.Ln2)/8), 8), maxFilterBytes))
	}
	if hashes == 0 {
		hashes = int(max(min(8*float64(size)*math.Ln2/n, -math.Log2(p)), 1))
	}
	f := make(filter, 1+size)
	f[0] = byte(hashes)
	for _, key := range keys {
		for h, i := firstHash(key), 0; i < hashes; h, i = h.next(), i+1 {
			at := h.bit(size)
			f[1+at/8] |= 1 << (at % 8)
		}
	}
	return f
}

// decodeFilter checks a filter that came in a message.
func decodeFilter(body []byte) (filter, bool) {
	if len(body) == 0 {
		return nil, true
	}
	return body, len(body) > 1 && len(body) <= 1+maxFilterBytes && body[0] >= 1 && body[0] <= maxHashes
}

// hash is one of a key's hash values. They do not depend on the filter, so one
// lookup works them out once for all neighbours.
type hash uint64

func firstHash(key cache.Key) hash { return hash(table.Mix(uint64(key))) }

func (h hash) next() hash { return h*0xd1342543de82ef95 + 1 }

// bit is the hash's position in a filter of so many bytes.
func (h hash) bit(size int) uint64 { return uint64(h) >> 32 * uint64(size) >> 29 }

func (f filter) bit(h hash) byte {
	at := h.bit(len(f) - 1)
	return f[1+at/8] >> (at % 8) & 1
}

// probe is a key's first hashes.
type probe [leastHashes]hash

func newProbe(key cache.Key) probe {
	h := firstHash(key)
	return probe{h, h.next(), h.next().next(), h.next().next().next()}
}

// lacks rules out most absent keys of a filter that is not empty. Half of its bits
// are set, so testing them one by one would mispredict a branch for every neighbour.
func (f filter) lacks(p *probe) bool {
	return f[0] >= leastHashes && f.bit(p[0])&f.bit(p[1])&f.bit(p[2])&f.bit(p[3]) == 0
}

func (f filter) has(key cache.Key) bool {
	if len(f) == 0 {
		return false
	}
	for h, i := firstHash(key), f[0]; i > 0; h, i = h.next(), i-1 {
		if f.bit(h) == 0 {
			return false
		}
	}
	return true
}
