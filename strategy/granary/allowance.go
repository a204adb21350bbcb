package granary

import (
	"time"

	"github.com/granary-ndn/granary/router"
)

// What a router may send beside the traffic is a share of what it would cost to send a
// Bloom filter of its store to the routers nearby once a period, as NACID does.
const (
	budgetPeriod    = 200 * time.Second
	budgetHops      = 6
	budgetPeers     = 128
	bytesPerContent = 1.8
	// Nothing is allowed until so many routers of the network can be expected to have sent such a filter.
	firstFilters = 4
)

// peers are the routers nearby.
type peers struct {
	count int
	// share is this router's links over their mean. News is passed on link by link, so hubs need more.
	share float64
}

// account is the bytes that a router has been allowed and has not spent.
type account struct {
	bytes float64
	paid  time.Duration // up to when
}

func newAccount(r *router.Router) account {
	return account{paid: r.Now() + budgetPeriod*firstFilters/time.Duration(max(r.Map().Routers(), 2*firstFilters))}
}

// earn adds a rate, in bytes a second, for the time since the last call.
func (a *account) earn(rate float64, now time.Duration) {
	if now > a.paid {
		a.bytes, a.paid = a.bytes+rate*(now-a.paid).Seconds(), now
	}
}

// allowance is the bytes a second that filters of so many contents would take.
func (s *granary) allowance(contents int) float64 {
	if s.peers.count == 0 {
		s.findPeers()
	}
	return s.o.Budget * float64(s.peers.count) * (router.HeaderBytes + bytesPerContent*float64(contents)) / budgetPeriod.Seconds()
}

// findPeers looks at the routers within budgetHops, up to budgetPeers.
func (s *granary) findPeers() {
	own := s.degree(s.self, maxRelayLinks)
	seen, level, links := map[router.Node]bool{s.self: true}, []router.Node{s.self}, own
	for range budgetHops {
		var next []router.Node
		for _, from := range level {
			for _, n := range s.m.Neighbours(from) {
				if len(seen) > budgetPeers {
					break
				}
				if !seen[n] {
					seen[n], next, links = true, append(next, n), links+s.degree(n, maxRelayLinks)
				}
			}
		}
		level = next
	}
	s.peers = peers{len(seen) - 1, float64(own*len(seen)) / float64(max(links, 1))}
}

// degree counts a router's links, up to a limit.
func (s *granary) degree(n router.Node, limit int) (links int) {
	for range s.m.Neighbours(n) {
		if links++; links == limit {
			break
		}
	}
	return links
}
