package ncrbn

import (
	"cmp"
	"time"

	"github.com/granary-ndn/granary/router"
	"github.com/granary-ndn/granary/strategy"
)

type intraASOptions struct {
	Period  time.Duration `yaml:"period" help:"time between a router's summaries"`
	Removal time.Duration `yaml:"removal" help:"time between removals of duplicates, rounded up to whole periods"`
}

func init() {
	strategy.Register(strategy.Definition[intraASOptions]{
		Name: "intra-as", Summary: "As ncr, and periodically remove the contents that a neighbour also holds.",
		Defaults: intraASOptions{Period: defaultPeriod, Removal: defaultPeriod},
		Validate: func(o *intraASOptions) error {
			return cmp.Or(checkPeriod("period", o.Period), checkPeriod("removal", o.Removal))
		},
		New: newIntraAS,
	})
}

// newIntraAS is Wang, Zhang and Bensaou, "Intra-AS cooperative caching for
// content-centric networks", ICN 2013, as section II.B describes it.
func newIntraAS(r *router.Router, o *intraASOptions) router.Strategy {
	s, removed := new(ncr), r.Counter("duplicates_removed")
	var waited time.Duration
	s.start(r, o.Period, func() {
		if waited += o.Period; waited >= o.Removal {
			waited = 0
			for slot, c := range s.store.All() {
				if s.citrn.holder(c.Key, noFace) != noFace {
					s.store.Remove(slot)
					*removed++
				}
			}
		}
		// The summary leaves at once, so the neighbour whose turn comes next keeps its copy.
		s.announce(0)
	})
	return s
}
