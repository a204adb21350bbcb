package table

import (
	"math/rand/v2"
	"testing"
)

func TestSlotsAgreeWithAMap(t *testing.T) {
	// The second spread sends every key to one chain.
	for _, spread := range []func(uint64) uint64{Mix, func(k uint64) uint64 { return k * 0xf1de83e19937733d }} {
		var slots Slots
		want, random, peak := map[uint64]int32{}, rand.New(rand.NewPCG(1, 2)), 0
		for step := range 30000 {
			key := spread(random.Uint64N(900))
			slot, held := want[key]
			if got := slots.Find(key); held && got != slot || !held && got != -1 {
				t.Fatalf("step %d: Find gives %d, want %d (held: %v)", step, got, slot, held)
			}
			other := spread(900 + uint64(step))
			switch {
			case !held:
				want[key] = slots.Add(key)
			case step%50 == 0:
				if slots.Replace(slot, key) || !slots.Replace(slot, other) {
					t.Fatalf("step %d: Replace took a key that has a slot, or refused a new one", step)
				}
				delete(want, key)
				want[other] = slot
			default:
				slots.Remove(slot)
				delete(want, key)
			}
			peak = max(peak, len(want))
		}
		for key, slot := range want {
			if slots.Find(key) != slot || slots.Key(slot) != key || !slots.InUse(slot) {
				t.Fatalf("key %d lost slot %d", key, slot)
			}
		}
		if slots.Len() != len(want) || slots.Cap() != peak {
			t.Errorf("Len %d, Cap %d; want %d, %d", slots.Len(), slots.Cap(), len(want), peak)
		}
	}
}

func TestUnmixUndoesMix(t *testing.T) {
	for _, key := range []uint64{0, 1, 2, 5000, 1 << 40, 1<<64 - 1} {
		if got := Unmix(Mix(key)); got != key {
			t.Errorf("Unmix(Mix(%d)) = %d", key, got)
		}
	}
}

func TestSlotsOutgrowNarrowHeads(t *testing.T) {
	const keys = 200_000
	var slots Slots
	for key := range uint64(keys) {
		slots.Add(Mix(key))
	}
	for key := uint64(0); key < keys; key += 2 {
		slots.Replace(int32(key), Mix(keys+key))
	}
	for key := range uint64(keys) {
		held, gone := Mix(key), Mix(keys+key)
		if key%2 == 0 {
			held, gone = gone, held
		}
		if slots.Find(held) != int32(key) || slots.Find(gone) != -1 {
			t.Fatalf("slot %d is wrong", key)
		}
	}
}
