package strategy

import (
	"fmt"

	"github.com/granary-ndn/granary/router"
)

type probOptions struct {
	P float64 `yaml:"p" help:"probability that a router stores a passing content"`
}

func init() {
	Register(Definition[probOptions]{
		Name: "prob", Summary: "Store at each router on the way back with a fixed probability.",
		Defaults: probOptions{P: 0.1},
		Validate: func(o *probOptions) error {
			if !(o.P >= 0 && o.P <= 1) {
				return fmt.Errorf("p is %v; want 0 to 1", o.P)
			}
			return nil
		},
		New: func(r *router.Router, o *probOptions) router.Strategy { return &prob{r: r, p: o.P} },
	})
}

type prob struct {
	router.Base
	r *router.Router
	p float64
}

func (s *prob) OnData(p *router.Packet, _ router.Memo) {
	if s.r.Rand().Float64() < s.p {
		s.r.Store().Insert(&p.Content)
	}
}
