package nacid

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/bits-and-blooms/bloom/v3"

	"github.com/granary-ndn/granary/cache"
)

func keysFrom(first, n int) (keys []cache.Key) {
	for i := range n {
		keys = append(keys, cache.Key(first+i))
	}
	return keys
}

func TestFilterErrsAsTheoryPredicts(t *testing.T) {
	for _, c := range []struct{ keys, size, hashes, wantSize, wantHashes int }{
		{5000, 0, 0, 5991, 6},
		{5000, 5120, 6, 5120, 6}, // section 6.1
		{75, 0, 0, 90, 6},
		{75, 40, 0, 40, 2},
	} {
		const filters, lookups = 40, 5000
		var errs float64
		for i := range filters {
			keys := keysFrom(i*c.keys, c.keys)
			f := newFilter(keys, 0.01, c.size, c.hashes)
			if len(f) != 1+c.wantSize || int(f[0]) != c.wantHashes || slices.ContainsFunc(keys, func(k cache.Key) bool { return !f.has(k) }) {
				t.Fatalf("%+v: %d bytes and %d hashes, or a key is missing", c, len(f)-1, f[0])
			}
			for _, key := range keysFrom(1<<30, lookups) {
				if f.has(key) {
					errs++
				}
			}
		}
		k := float64(c.wantHashes)
		want := math.Pow(1-math.Exp(-k*float64(c.keys)/float64(8*c.wantSize)), k)
		if got := errs / filters / lookups; math.Abs(got/want-1) > 0.1 {
			t.Errorf("%+v: errs with probability %v, want %v", c, got, want)
		}
	}
}

func FuzzDecodeFilter(f *testing.F) {
	f.Add([]byte(newFilter(keysFrom(0, 9), 0.01, 0, 0)), uint64(3))
	f.Fuzz(func(t *testing.T, body []byte, key uint64) {
		ltc, ok := decodeFilter(body)
		if ok && len(ltc) > 0 && ltc.has(cache.Key(key)) != (firstHolder([]neighbour{{ltc: filter{4, 0}}, {ltc: ltc}}, cache.Key(key), 0) == 1) {
			t.Error("the two ways to query a filter disagree")
		}
	})
}

// BenchmarkLookup searches 50 neighbours for a content that none has.
func BenchmarkLookup(b *testing.B) {
	var ours []neighbour
	var theirs []*bloom.BloomFilter
	name := func(key cache.Key) []byte { return binary.LittleEndian.AppendUint64(make([]byte, 0, 8), uint64(key)) }
	for i := range 50 {
		keys := keysFrom(75*i, 75)
		ours, theirs = append(ours, neighbour{ltc: newFilter(keys, 1e-4, 0, 0)}), append(theirs, bloom.NewWithEstimates(75, 1e-4))
		for _, key := range keys {
			theirs[i].Add(name(key))
		}
	}
	b.Run("ours", func(b *testing.B) {
		for key := cache.Key(1 << 30); b.Loop(); key++ {
			firstHolder(ours, key, 0)
		}
	})
	b.Run("library", func(b *testing.B) {
		for key := cache.Key(1 << 30); b.Loop(); key++ {
			at := bloom.Locations(name(key), theirs[0].K())
			_ = slices.ContainsFunc(theirs, func(f *bloom.BloomFilter) bool { return f.TestLocations(at) })
		}
	})
}
