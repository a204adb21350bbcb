package ncrbn

import (
	"encoding/binary"
	"math/bits"

	"github.com/granary-ndn/granary/cache"
)

// summary is the body of a MIP: the keys in the sender's store, laid out as a
// hash table so that a receiver searches it as it came. All is little-endian:
//
//	4 bytes           the number of keys, n
//	8 bytes a bucket  ceil(n/4) of them: a 32-bit filter of its keys, and the index of its first
//	8 bytes a key     in bucket order
type summary struct{ buckets, keys []byte }

const (
	countBytes    = 4
	keysPerBucket = 4
)

var wire = binary.LittleEndian

func bucketsFor(keys int) int { return (keys + keysPerBucket - 1) / keysPerBucket }

// bucketAt is the offset of a key's bucket. Keys are hashes, so their bits are used as they are.
func bucketAt(key cache.Key, bucketBytes int) int {
	i, _ := bits.Mul64(uint64(key), uint64(bucketBytes))
	return int(i) &^ 7
}

func filterOf(key cache.Key) uint32 { return 1<<(key&31) | 1<<(key>>5&31) | 1<<(key>>10&31) }

// encodeSummary places the keys by a counting sort.
func encodeSummary(keys []cache.Key) []byte {
	size := 8 * bucketsFor(len(keys))
	body := make([]byte, countBytes+size+8*len(keys))
	wire.PutUint32(body, uint32(len(keys)))
	buckets, list := body[countBytes:countBytes+size], body[countBytes+size:]
	for _, key := range keys {
		b := buckets[bucketAt(key, size):]
		wire.PutUint64(b, wire.Uint64(b)|uint64(filterOf(key))+1<<32)
	}
	var end uint32
	for at := 4; at < size; at += 8 {
		end += wire.Uint32(buckets[at:])
		wire.PutUint32(buckets[at:], end)
	}
	for _, key := range keys {
		b := buckets[bucketAt(key, size)+4:]
		i := wire.Uint32(b) - 1
		wire.PutUint32(b, i)
		wire.PutUint64(list[8*int(i):], uint64(key))
	}
	return body
}

// decodeSummary checks the length only; find trusts no index.
func decodeSummary(body []byte) (summary, bool) {
	if len(body) < countBytes || uint64(wire.Uint32(body)) > uint64(len(body)/8) {
		return summary{}, false
	}
	n := int(wire.Uint32(body))
	split := countBytes + 8*bucketsFor(n)
	if len(body) != split+8*n {
		return summary{}, false
	}
	return summary{body[countBytes:split], body[split:]}, true
}

func (s *summary) len() int { return len(s.keys) / 8 }

func (s *summary) key(i int) cache.Key { return cache.Key(wire.Uint64(s.keys[8*i:])) }

// find returns the index of a key, or -1.
func (s *summary) find(key cache.Key) int {
	if len(s.buckets) == 0 {
		return -1
	}
	at := bucketAt(key, len(s.buckets))
	bucket := wire.Uint64(s.buckets[at:])
	if filterOf(key)&^uint32(bucket) != 0 {
		return -1
	}
	end := uint64(s.len())
	if at+8 < len(s.buckets) {
		end = min(end, uint64(wire.Uint32(s.buckets[at+12:])))
	}
	for i := bucket >> 32; i < end; i++ {
		if s.key(int(i)) == key {
			return int(i)
		}
	}
	return -1
}
