// Package metrics adds up how requests ended. The simulator and the testbed
// share it, so a figure means the same in both.
package metrics

import (
	"time"

	"github.com/granary-ndn/granary/router"
)

// Ending is one finished request.
type Ending struct {
	Issued, Latency time.Duration
	Cost            float64 // the weight of the links that its Interest crossed
	Hops            int32
	DirectHops      int32 // of the route from its client to its origin; -1 if there was none when it was issued
	Size            uint32
	Retries         int32
	Outcome         router.Outcome
	Stale           bool // the origin had a newer version when it was issued
}

// Tally is the sum of some endings. A failed request adds only to Failed and Retries.
type Tally struct {
	Outcomes         [router.Failed + 1]int64
	Hops, DirectHops int64
	CutOffHops       int64 // of the requests that had no route to their origin
	Cost             float64
	Latency          float64 // nanoseconds
	Stretch          float64 // hops over direct hops
	Remote           int64   // answered requests whose client is not on the origin's router
	Bytes, HitBytes  int64
	Stale, Retries   int64
}

// Add counts one ending.
func (t *Tally) Add(e *Ending) {
	t.Outcomes[e.Outcome&3]++
	t.Retries += int64(e.Retries)
	if e.Outcome == router.Failed {
		return
	}
	t.Hops += int64(e.Hops)
	t.Cost += e.Cost
	t.Latency += float64(e.Latency)
	t.Bytes += int64(e.Size)
	if e.Outcome == router.FromCache {
		t.HitBytes += int64(e.Size)
	}
	if e.DirectHops > 0 {
		t.DirectHops += int64(e.DirectHops)
		t.Stretch += float64(e.Hops) / float64(e.DirectHops)
		t.Remote++
	} else if e.DirectHops < 0 {
		t.CutOffHops += int64(e.Hops)
	}
	if e.Stale {
		t.Stale++
	}
}

// Merge adds another tally.
func (t *Tally) Merge(o *Tally) {
	for i, n := range o.Outcomes {
		t.Outcomes[i] += n
	}
	t.Hops += o.Hops
	t.DirectHops += o.DirectHops
	t.CutOffHops += o.CutOffHops
	t.Cost += o.Cost
	t.Latency += o.Latency
	t.Stretch += o.Stretch
	t.Remote += o.Remote
	t.Bytes += o.Bytes
	t.HitBytes += o.HitBytes
	t.Stale += o.Stale
	t.Retries += o.Retries
}

// Requests is the number of endings.
func (t *Tally) Requests() int64 { return t.Answered() + t.Outcomes[router.Failed] }

// Answered is the number of requests that got their Data.
func (t *Tally) Answered() int64 {
	return t.Outcomes[router.FromCache] + t.Outcomes[router.FromOrigin] + t.Outcomes[router.Aggregated]
}

// Ratio is the share of requests that ended one way. Like every mean here, it is NaN over no requests.
func (t *Tally) Ratio(o router.Outcome) float64 { return ratio(t.Outcomes[o], t.Requests()) }

// MeanHops is over the answered requests.
func (t *Tally) MeanHops() float64 { return ratio(t.Hops, t.Answered()) }

// MeanCost is the access cost by link weight, over the answered requests.
func (t *Tally) MeanCost() float64 { return t.Cost / float64(t.Answered()) }

// MeanLatencyMs is over the answered requests.
func (t *Tally) MeanLatencyMs() float64 { return t.Latency / 1e6 / float64(t.Answered()) }

// HopProportion is the hops taken over the hops to the origins (Eq. 5 of the PCC paper).
func (t *Tally) HopProportion() float64 { return ratio(t.Hops-t.CutOffHops, t.DirectHops) }

// PathStretch is the mean over requests of the hops taken over the hops to the origin.
func (t *Tally) PathStretch() float64 { return t.Stretch / float64(t.Remote) }

// ByteHitRatio is the share of delivered bytes that came from a cache.
func (t *Tally) ByteHitRatio() float64 { return ratio(t.HitBytes, t.Bytes) }

// StaleRatio is the share of answered requests that got an outdated version.
func (t *Tally) StaleRatio() float64 { return ratio(t.Stale, t.Answered()) }

func ratio(a, b int64) float64 { return float64(a) / float64(b) }
