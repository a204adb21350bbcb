package granary

import (
	"math/rand/v2"
	"testing"
)

func TestTheDirectoryForgetsNothingBelowItsLimit(t *testing.T) {
	d, random := newDirectory(), rand.New(rand.NewPCG(1, 1))
	counts := map[tag]float32{}
	for len(counts) < 5000 {
		if key := tag(1 + random.Uint32N(1<<24)); d.find(key) == nil {
			counts[key] = float32(len(counts))
			d.add(key, 0, maxEntries).count = counts[key]
		}
	}
	lost, visited := 0, 0
	for key, count := range counts {
		if e := d.find(key); e == nil || e.count != count {
			lost++
		}
	}
	for range d.all {
		visited++
	}
	// Sets that do not spill lose about 250 of these.
	if lost > 5 || visited != d.used || visited != len(counts)-lost || len(d.entries) != 8192 {
		t.Errorf("%d lost, %d visited and %d used of %d entries", lost, visited, d.used, len(d.entries))
	}
}

func TestAtItsLimitTheDirectoryKeepsWhatIsAnnounced(t *testing.T) {
	d, random := newDirectory(), rand.New(rand.NewPCG(1, 1))
	var stored []tag
	for i := range 5000 {
		key := tag(1 + random.Uint32N(1<<24))
		if e := d.add(key, uint32(i), 256); i%200 == 0 {
			e.bits |= announced
			stored = append(stored, key)
		}
	}
	for _, key := range stored {
		if d.find(key) == nil {
			t.Errorf("tag %d is lost", key)
		}
	}
	if len(d.entries) != 256 || d.used != 256 {
		t.Errorf("%d of %d entries are used, want all of 256", d.used, len(d.entries))
	}
}
