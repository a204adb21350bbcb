// This program is granary with one more strategy.
package main

import (
	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/experiment"
	"github.com/granary-ndn/granary/router"
	"github.com/granary-ndn/granary/strategy"
)

type options struct {
	Memory int `yaml:"memory" help:"recent misses that a router remembers"`
}

// secondMiss stores a content only if it has missed here recently, which keeps one-timers out.
type secondMiss struct {
	router.Base
	r      *router.Router
	recent []cache.Key
}

const seenBefore router.Memo = 1

func (s *secondMiss) OnMiss(p *router.Packet) router.Memo {
	last := &s.recent[uint64(p.Key)%uint64(len(s.recent))]
	if *last == p.Key {
		return seenBefore
	}
	*last = p.Key
	return 0
}

func (s *secondMiss) OnData(p *router.Packet, memo router.Memo) {
	if memo == seenBefore {
		s.r.Store().Insert(&p.Content)
	}
}

func main() {
	strategy.Register(strategy.Definition[options]{
		Name:     "second-miss",
		Summary:  "Store a content on its second recent miss.",
		Defaults: options{Memory: 200},
		New: func(r *router.Router, o *options) router.Strategy {
			return &secondMiss{r: r, recent: make([]cache.Key, max(o.Memory, 1))}
		},
	})
	experiment.Main()
}
