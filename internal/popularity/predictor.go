package popularity

import (
	"slices"

	"github.com/granary-ndn/granary/cache"
)

// Predictor forecasts each key's requests in the next window of time from its
// requests in the earlier ones. The forecast made as a window ends stands through
// the next, and is raised as soon as the requests so far imply a higher one.
//
// Every model is a weighted sum of a key's row: the standing forecast, the
// requests of the open window, and those of the windows before it.
type Predictor struct {
	forecasts *Counter
	rows      []float32
	weights   []float64
	divisor   float64 // kept out of the weights, so that equal sums tie exactly
	fit       *regression
}

// The columns of a row.
const (
	standing = iota
	open
)

// negligible is the part of one fresh request under which an idle key is forgotten.
const negligible = 1e-3

// NewSMA predicts the mean of the last m windows. The counter must be empty; it sets the bound on keys.
func NewSMA(m int, keys *Counter) *Predictor {
	weights := slices.Repeat([]float64{1}, open+m)
	weights[standing] = 0
	return &Predictor{forecasts: keys, weights: weights, divisor: float64(m)}
}

// NewEWMA predicts alpha times the last window plus 1-alpha times the last forecast.
func NewEWMA(alpha float64, keys *Counter) *Predictor {
	return &Predictor{forecasts: keys, weights: []float64{1 - alpha, alpha}, divisor: 1}
}

// NewAR predicts by an autoregression on the last p windows. Its coefficients
// start equal, and are fitted again over all keys as each window ends.
func NewAR(p int, keys *Counter) *Predictor {
	weights := make([]float64, open+p+1) // the fit looks one window further back
	for i := range p {
		weights[open+i] = 1 / float64(p)
	}
	return &Predictor{forecasts: keys, weights: weights, divisor: 1, fit: newRegression(p)}
}

// Forecast is a key's expected requests in a window, or 0.
func (p *Predictor) Forecast(key cache.Key) float64 { return p.forecasts.Count(key) }

// Observe counts a request and returns the key's forecast.
func (p *Predictor) Observe(key cache.Key) float64 {
	slot := p.forecasts.slots.Find(uint64(key))
	if slot < 0 {
		slot = p.add(key)
	}
	row := p.row(slot)
	row[open]++
	forecast := p.predict(row)
	if f := float64(row[standing]); f > forecast {
		forecast = f
	}
	p.forecasts.counts[slot] = forecast
	return forecast
}

// EndWindow makes the forecasts for the next window, and forgets the keys that have gone idle.
func (p *Predictor) EndWindow() {
	c := p.forecasts
	if p.fit != nil {
		p.refit()
	}
	floor := negligible * max(p.weights[open], 0)
	for slot := range int32(len(c.counts)) {
		if !c.slots.InUse(slot) {
			continue
		}
		row := p.row(slot)
		forecast := p.predict(row)
		var requests float32
		for i := len(row) - 1; i > open; i-- {
			row[i] = row[i-1]
			requests += row[i]
		}
		row[standing], row[open], c.counts[slot] = float32(forecast), 0, forecast
		if requests == 0 && forecast <= floor {
			c.slots.Remove(slot)
		}
	}
}

func (p *Predictor) add(key cache.Key) int32 {
	p.forecasts.Add(key, 0)
	slot := p.forecasts.slots.Find(uint64(key))
	if end := int(slot+1) * len(p.weights); end > len(p.rows) {
		p.rows = slices.Grow(p.rows, len(p.weights))[:end]
	}
	clear(p.row(slot))
	return slot
}

func (p *Predictor) row(slot int32) []float32 {
	return p.rows[int(slot)*len(p.weights):][:len(p.weights)]
}

// predict rounds as a row does, so that a forecast equals itself once it stands.
func (p *Predictor) predict(row []float32) float64 {
	var sum float64
	for i, w := range p.weights {
		sum += w * float64(row[i])
	}
	if sum < 0 {
		return 0
	}
	return float64(float32(sum / p.divisor))
}

func (p *Predictor) refit() {
	if !p.fit.nextWindow() {
		return
	}
	for slot := range int32(len(p.forecasts.counts)) {
		if p.forecasts.slots.InUse(slot) {
			row := p.row(slot)
			p.fit.add(row[open], row[open+1:])
		}
	}
	p.fit.solve(p.weights[open : len(p.weights)-1])
}
