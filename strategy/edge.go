package strategy

import "github.com/granary-ndn/granary/router"

type edgeOptions struct {
	Transit bool `yaml:"transit" help:"also answer Interests that pass through from other routers"`
}

func init() {
	Register(Definition[edgeOptions]{
		Name: "edge", Summary: "Look up and store only at the client's own router.",
		New: func(r *router.Router, o *edgeOptions) router.Strategy { return &edge{r: r, transit: o.Transit} },
	})
}

type edge struct {
	router.Base
	r       *router.Router
	transit bool
}

const ownClient router.Memo = 1

func (s *edge) LooksUp(p *router.Packet) bool { return s.transit || p.Face == router.Client }

func (s *edge) OnMiss(p *router.Packet) router.Memo {
	if p.Face == router.Client {
		return ownClient
	}
	return 0
}

func (s *edge) OnData(p *router.Packet, memo router.Memo) {
	if memo == ownClient {
		s.r.Store().Insert(&p.Content)
	}
}
