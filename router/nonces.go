package router

import (
	"time"

	"github.com/granary-ndn/granary/internal/table"
)

// nonces is the dead-nonce list: the Interests of the last one to two periods.
type nonces struct {
	recent, older table.Slots
	since         time.Duration
	limit         int // 0 is no bound
}

const noncePeriod = 6 * time.Second

// repeats records an Interest and reports whether it has been here on the same leg.
func (n *nonces) repeats(p *Packet, now time.Duration) bool {
	if now-n.since >= noncePeriod || n.limit > 0 && 2*n.recent.Len() >= n.limit {
		n.recent, n.older, n.since = n.older, n.recent, now
		n.recent.Clear()
	}
	id := uint64(p.Key) ^ table.Mix(uint64(p.Nonce)<<32|uint64(p.Leg)<<24|uint64(p.Target+1)&0xffffff)
	if n.recent.Find(id) >= 0 || n.older.Find(id) >= 0 {
		return true
	}
	n.recent.Add(id)
	return false
}
