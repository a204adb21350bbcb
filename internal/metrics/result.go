package metrics

import (
	"math"
	"time"

	"github.com/granary-ndn/granary/router"
)

// Result is everything measured in one run. Apart from Series it covers the time
// from the first measured request to the end of the last.
type Result struct {
	Tally
	Start, Duration                    time.Duration
	LatencyP50, LatencyP95, LatencyP99 time.Duration
	Traffic
	Routers  []Router
	Links    []int64          // bytes carried, both ways together
	Counters map[string]int64 // the strategy's own, summed over routers
	Series   Series
}

// Traffic is what cooperation costs, in bytes times the links they crossed.
type Traffic struct {
	ControlBytes, PushedBytes, HintBytes int64
	Messages, Pushes                     int64 // link crossings
}

// Count charges a packet for one link.
func (t *Traffic) Count(p *router.Packet) {
	switch p.Kind {
	case router.Message:
		t.ControlBytes += p.Bytes()
		t.Messages++
	case router.Push:
		t.PushedBytes += p.Bytes()
		t.Pushes++
	default:
		t.HintBytes += p.Hint.Bytes()
	}
}

// Router is one router's figures.
type Router struct {
	Lookups, Hits, Insertions, Evictions int64
	Stored                               int   // contents at the end
	Capacity                             int64 // in the store's unit
}

// AddRouter appends the figures of the next router.
func (r *Result) AddRouter(s router.Stats, stored int, capacity int64) {
	r.Routers = append(r.Routers, Router{s.Lookups, s.Hits, s.Insertions, s.Evictions, stored, capacity})
	for name, n := range s.Counters {
		if r.Counters == nil {
			r.Counters = map[string]int64{}
		}
		r.Counters[name] += *n
	}
}

// LookupHitRatio is ccnSim's hit ratio: the mean, over the routers that have a
// store and looked in it, of hits per lookup.
func (r *Result) LookupHitRatio() float64 {
	sum, n := 0.0, 0.0
	for _, x := range r.Routers {
		if x.Lookups > 0 && x.Capacity > 0 {
			sum, n = sum+ratio(x.Hits, x.Lookups), n+1
		}
	}
	return sum / n
}

// LoadBalance is Jain's index of insertions over the routers that can store, which a sole
// origin cannot: 1 when all store equally often, 1/n when one does it all.
func (r *Result) LoadBalance(origins []router.Node) float64 {
	var sum, squares, n float64
	for i, x := range r.Routers {
		if x.Capacity > 0 && (len(origins) != 1 || origins[0] != router.Node(i)) {
			v := float64(x.Insertions)
			sum, squares, n = sum+v, squares+v*v, n+1
		}
	}
	return sum * sum / (n * squares)
}

// LinkLoad is the mean and the highest load of a link, in bits a second, both ways together.
func (r *Result) LinkLoad() (mean, highest float64) {
	if r.Duration == 0 {
		return math.NaN(), math.NaN()
	}
	for _, bytes := range r.Links {
		load := 8 * float64(bytes) / r.Duration.Seconds()
		mean, highest = mean+load, max(highest, load)
	}
	return mean / float64(len(r.Links)), highest
}

// Recorder builds the part of a Result that comes from requests.
type Recorder struct {
	tally   Tally
	series  Series
	latency histogram
}

// NewRecorder starts a time series with the given interval; 0 chooses one that gives 50 to 100 windows.
func NewRecorder(interval time.Duration) *Recorder { return &Recorder{series: newSeries(interval)} }

// Add records a request; one of the warm-up goes only into the series.
func (r *Recorder) Add(e *Ending, measured bool) {
	r.series.add(e)
	if measured {
		r.tally.Add(e)
		if e.Outcome != router.Failed {
			r.latency.add(e.Latency)
		}
	}
}

// Result has the tally, the percentiles and the series; the driver adds the rest.
func (r *Recorder) Result() *Result {
	return &Result{
		Tally: r.tally, Series: Series{Interval: r.series.Interval, Windows: r.series.Windows},
		LatencyP50: r.latency.percentile(0.5), LatencyP95: r.latency.percentile(0.95), LatencyP99: r.latency.percentile(0.99),
	}
}
