package cache

import (
	"fmt"
	"math/rand/v2"
)

type slruOptions struct {
	Segments int `yaml:"segments" help:"number of equal segments"`
}

func init() {
	Register(Definition[slruOptions]{
		Name: "slru", Summary: "Segmented LRU: a hit lifts a content one segment, and the lowest is evicted first.",
		Defaults: slruOptions{Segments: 2},
		Validate: func(o *slruOptions) error {
			if o.Segments < 1 || o.Segments > 16 {
				return fmt.Errorf("segments is %d; want 1 to 16", o.Segments)
			}
			return nil
		},
		New: func(c Capacity, _ *rand.Rand, o *slruOptions) Policy {
			return &slru{newSegments(o.Segments), uint8(o.Segments - 1), c.Limit / int64(o.Segments)}
		},
	})
}

// slru is from Karedla, Love and Wherry, "Caching strategies to improve disk system
// performance", IEEE Computer 27(3), 1994. The lowest segment may use what the others leave.
type slru struct {
	segments
	top   uint8
	limit int64
}

func (p *slru) Insert(slot Slot, key Key, space int64) { p.add(slot, key, space, 0) }
func (p *slru) Remove(slot Slot, _ bool)               { p.remove(slot) }

func (p *slru) Hit(slot Slot) {
	segment := min(p.items[slot].segment+1, p.top)
	p.move(slot, segment)
	for ; segment > 0; segment-- {
		for p.used[segment] > p.limit {
			p.move(p.oldest(segment), segment-1)
		}
	}
}

func (p *slru) Victim(Key) Slot {
	segment := uint8(0)
	for p.used[segment] == 0 {
		segment++
	}
	return p.oldest(segment)
}
