package builtin

import (
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/granary-ndn/granary/internal/metrics"
	"github.com/granary-ndn/granary/internal/simtest"
	"github.com/granary-ndn/granary/router"
	"github.com/granary-ndn/granary/strategy"
)

func TestEveryStrategyKeepsTheInvariants(t *testing.T) {
	for _, entry := range strategy.All.Entries() {
		t.Run(entry.Name, func(t *testing.T) {
			t.Parallel()
			simtest.CheckInvariants(t, simtest.Default(t, entry.Name))
		})
	}
}

// unhurried looks up everywhere, as any strategy does, but thereby takes the core off its short cut.
type unhurried struct{ router.Strategy }

func (unhurried) LooksUp(*router.Packet) bool { return true }

func TestShortCutsChangeNoFigure(t *testing.T) {
	for _, name := range []string{"lce", "lcd", "pcc", "ncr-bn", "nacid", "granary"} {
		quick := simtest.Default(t, name)
		plain := quick
		plain.New = func(r *router.Router) router.Strategy {
			r.Store().Reserve(0) // and this takes the store off its own
			return unhurried{quick.New(r)}
		}
		if a, b := simulate(t, quick), simulate(t, plain); !reflect.DeepEqual(a, b) {
			t.Errorf("%s gives %+v with the short cuts and %+v without", name, a.Tally, b.Tally)
		}
	}
}

func simulate(t *testing.T, setup strategy.Setup) *metrics.Result {
	g := simtest.Graph([2]router.Node{0, 1}, [2]router.Node{1, 2}, [2]router.Node{1, 3}, [2]router.Node{2, 4}, [2]router.Node{3, 4}, [2]router.Node{4, 5})
	net, random := simtest.New(t, simtest.Config(g, 5, setup)), rand.New(rand.NewPCG(1, 2))
	for i := range 5000 {
		net.Start(router.Node(random.IntN(g.Len())), random.Uint64N(1+random.Uint64N(50)))
		if net.Wait(time.Millisecond); i%50 == 0 {
			net.Wait(20 * time.Second)
		}
	}
	net.Finish()
	return net.Result()
}

func TestEveryStrategySurvivesMalformedMessages(t *testing.T) {
	for _, entry := range strategy.All.Entries() {
		t.Run(entry.Name, func(t *testing.T) { simtest.CheckMalformed(t, simtest.Default(t, entry.Name)) })
	}
}
