// Package granary is Granary's own strategy. Each router keeps the contents whose
// copy saves the most distance, and sends Interests to the nearest copy it has
// heard of. The routers tell each other of changes in the hints of the Interests
// and Data that they exchange anyway. docs/schemes/granary.md has the whole design.
package granary

import (
	"errors"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
	"github.com/granary-ndn/granary/strategy"
)

type options struct {
	Redirect bool    `yaml:"redirect" help:"Send Interests to the nearest known copy."`
	News     bool    `yaml:"news" help:"Tell neighbours of copies made and dropped, in the hints of Interests and Data."`
	Budget   float64 `yaml:"budget" help:"Scales the bytes allowed for messages and pushes; 0 sends none."`
	Throttle bool    `yaml:"throttle" help:"Change the store less readily while news is piling up."`
	Regret   bool    `yaml:"regret" help:"Credit a copy only with the distance that each hit really saved."`
	Pool     bool    `yaml:"pool" help:"Count the upstream demand that a new copy would attract."`
	Fame     bool    `yaml:"fame" help:"Let the demand seen upstream decide between contents that a router has seldom been asked for."`
	Forecast bool    `yaml:"forecast" help:"Learn how much a count is worth at each age, instead of taking it as it is."`
	Surge    bool    `yaml:"surge" help:"Lift the count of a content that is suddenly in demand."`
	Burst    bool    `yaml:"burst" help:"Keep passing contents briefly, unannounced, where they tend to be asked for again at once."`
	Overlap  bool    `yaml:"overlap" help:"Discount the links beyond the first where routers on the way would fetch the content anyway."`
	Stock    bool    `yaml:"stock" help:"Have neighbours push contents in demand to a store that has room, out of the bytes that news leaves."`
	Hubs     bool    `yaml:"hubs" help:"Share the contents out among the hubs that lie on equally short routes."`
	Annex    bool    `yaml:"annex" help:"Fetch contents that just fail to earn a place by way of a neighbour with room, which keeps them."`
	Memory   float64 `yaml:"memory" help:"Longest half-life of the counts, in Interests seen per content stored."`
	Table    int     `yaml:"table" help:"Most contents that a router keeps track of, per content stored."`
}

func init() {
	strategy.Register(strategy.Definition[options]{
		Name:    "granary",
		Summary: "Keep the copies that save the most distance, and go to the nearest; news of them rides on the traffic.",
		Defaults: options{
			Redirect: true, News: true, Budget: 1, Throttle: true, Regret: true, Pool: true, Fame: true, Forecast: true, Surge: true,
			Burst: true, Overlap: true, Stock: true, Hubs: true, Annex: true, Memory: 1000, Table: 128,
		},
		Validate: func(o *options) error {
			switch {
			case !(o.Budget >= 0 && o.Budget <= 1e6):
				return errors.New("budget must be from 0 to 1000000")
			case !(o.Memory >= 1 && o.Memory <= 1e6):
				return errors.New("memory must be from 1 to 1000000")
			case o.Table < 4 || o.Table > 4096:
				return errors.New("table must be from 4 to 4096")
			}
			return nil
		},
		New: newGranary,
	})
}

type granary struct {
	router.Base
	r     *router.Router
	o     *options
	m     *router.Map
	store *cache.Store
	self  router.Node
	codec codec

	demand
	table   directory
	origins origins
	hubs    hubs
	annex   annex

	log       newsLog
	audiences *audiences
	links     []link
	peers     peers
	courier   courier
	stock     stock

	ranking
	overlap overlap
	quiet   quietCopies

	redirects, stale *int64
}

func newGranary(r *router.Router, o *options) router.Strategy {
	s := &granary{
		r: r, o: o, m: r.Map(), store: r.Store(), self: r.ID(), codec: newCodec(r.Map()),
		demand: demand{censusDue: leastScale, censusAt: r.Now()}, courier: courier{credit: newAccount(r)}, stock: stock{savings: newAccount(r)},
		table: newDirectory(), links: make([]link, r.Faces()),
		origins:   origins{last: router.None},
		redirects: r.Counter("redirects"), stale: r.Counter("stale_redirects"),
	}
	s.setPace()
	s.store.Watch(s.onChange)
	return s
}

const leastScale = 32

// scale is the size of the store in contents. Every table and period is a multiple of it.
func (s *granary) scale() int { return max(s.store.Len(), leastScale) }
