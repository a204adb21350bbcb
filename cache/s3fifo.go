package cache

import (
	"fmt"
	"math/rand/v2"
)

type s3fifoOptions struct {
	Small   float64 `yaml:"small" help:"share of the store for the queue of new contents"`
	Promote int     `yaml:"promote" help:"hits in that queue that earn a place in the main one"`
}

func init() {
	Register(Definition[s3fifoOptions]{
		Name: "s3fifo", Summary: "A small queue weeds out one-timers ahead of a main queue with second chances.",
		Defaults: s3fifoOptions{Small: 0.1, Promote: 2},
		Validate: func(o *s3fifoOptions) error {
			if !(o.Small > 0 && o.Small < 1) {
				return fmt.Errorf("small is %v; want between 0 and 1", o.Small)
			}
			if o.Promote < 1 || o.Promote > maxUses {
				return fmt.Errorf("promote is %d; want 1 to %d", o.Promote, maxUses)
			}
			return nil
		},
		New: func(c Capacity, _ *rand.Rand, o *s3fifoOptions) Policy {
			return &s3fifo{segments: newSegments(2), mainLimit: c.Limit - int64(o.Small*float64(c.Limit)), promote: uint8(o.Promote)}
		},
	})
}

// s3fifo is from Yang, Zhang, Qiu, Yue and Rashmi, "FIFO queues are all you need for cache eviction", SOSP 2023.
type s3fifo struct {
	segments
	ghosts    ghosts
	mainLimit int64
	promote   uint8
}

const (
	smallQueue = 0
	mainQueue  = 1
	maxUses    = 3
)

func (p *s3fifo) Insert(slot Slot, key Key, space int64) {
	if p.ghosts.take(key) {
		p.add(slot, key, space, mainQueue)
	} else {
		p.add(slot, key, space, smallQueue)
	}
	p.ghosts.trim(p.mainLimit)
}

func (p *s3fifo) Hit(slot Slot) { p.items[slot].uses = min(p.items[slot].uses+1, maxUses) }

func (p *s3fifo) Victim(Key) Slot {
	for p.used[smallQueue] > 0 && p.used[mainQueue] <= p.mainLimit {
		slot := p.oldest(smallQueue)
		if p.items[slot].uses < p.promote {
			return slot
		}
		p.items[slot].uses = 0
		p.move(slot, mainQueue)
	}
	for {
		slot := p.oldest(mainQueue)
		if p.items[slot].uses == 0 {
			return slot
		}
		p.items[slot].uses--
		p.move(slot, mainQueue)
	}
}

func (p *s3fifo) Remove(slot Slot, evicted bool) {
	if it := p.remove(slot); evicted && it.segment == smallQueue {
		p.ghosts.add(it)
	}
}
