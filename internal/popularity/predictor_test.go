package popularity

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/granary-ndn/granary/cache"
)

func observe(p *Predictor, key cache.Key, requests int) {
	for range requests {
		p.Observe(key)
	}
}

func TestPredictorsFollowTheirFormulas(t *testing.T) {
	series := []int{6, 0, 3, 12, 0, 0, 0}
	for name, c := range map[string]struct {
		p    *Predictor
		want []float64
	}{
		"sma":  {NewSMA(3, NewCounter(9, nil)), []float64{2, 2, 3, 5, 5, 4, 0}},
		"ewma": {NewEWMA(0.5, NewCounter(9, nil)), []float64{3, 1.5, 2.25, 7.125, 3.5625, 1.78125, 0.890625}},
	} {
		for i, requests := range series {
			observe(c.p, 1, requests)
			c.p.EndWindow()
			if got := c.p.Forecast(1); got != c.want[i] {
				t.Errorf("%s after window %d: %v, want %v", name, i, got, c.want[i])
			}
		}
		for range 20 {
			c.p.EndWindow()
		}
		if n := c.p.forecasts.Len(); n != 0 {
			t.Errorf("%s still tracks %d idle keys", name, n)
		}
	}
}

func TestAForecastStandsUntilTheOpenWindowExceedsIt(t *testing.T) {
	p := NewSMA(1, NewCounter(9, nil))
	observe(p, 1, 2)
	p.EndWindow()
	for i, want := range []float64{2, 2, 3} {
		if got := p.Observe(1); got != want || p.Forecast(1) != want {
			t.Errorf("request %d: %v, want %v", i, got, want)
		}
	}
}

func TestARLearnsAPeriodOfThree(t *testing.T) {
	p, random := NewAR(3, NewCounter(100, nil)), rand.New(rand.NewPCG(1, 1))
	var cycles [20][3]int
	for key := range cycles {
		cycles[key] = [3]int{random.IntN(30), random.IntN(30), random.IntN(30)}
	}
	for window := range 9 {
		for key, cycle := range cycles {
			observe(p, cache.Key(key), cycle[window%3])
		}
		p.EndWindow()
	}
	for key, cycle := range cycles {
		if got := p.Forecast(cache.Key(key)); math.Abs(got-float64(cycle[0])) > 0.01 {
			t.Errorf("the cycle %v goes on with %v", cycle, got)
		}
	}
}

func TestAForgottenKeyLeavesNoHistoryToTheNext(t *testing.T) {
	p := NewSMA(2, NewCounter(4, nil))
	for key := range cache.Key(100) {
		if got := p.Observe(key); got != 0.5 || p.forecasts.Len() > 4 {
			t.Fatalf("key %d starts at %v among %d keys", key, got, p.forecasts.Len())
		}
	}
}
