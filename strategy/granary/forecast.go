package granary

import (
	"math"
	"math/bits"
	"time"
)

const (
	countClasses = 12
	ageClasses   = 6
)

// forecast turns counts into expected demand. It sorts contents by count and by the
// time since their last Interest, and measures for each class how many Interests
// followed per unit of count. So it finds out by itself whether the workload
// rewards frequency or recency, and whether a content seen once is worth keeping.
type forecast struct {
	classes *[countClasses][ageClasses]class // nil until the first census
	young   uint8                            // ages below 1<<young are in the first class

	seen    float64       // Interests, decayed like the counts
	seconds float64       // the time they took, likewise
	clock   uint32        // at the last census
	at      time.Duration // likewise
}

type class struct{ got, expected, factor float32 }

func (f *forecast) start(now time.Duration) { f.at = now }

func (f *forecast) class(count float32, age uint32) *class {
	return &f.classes[min(bits.Len32(uint32(max(count-0.5, 0))), countClasses-1)][min((bits.Len32(age>>f.young)+1)/2, ageClasses-1)]
}

// demand is a count corrected by what followed such counts before.
func (f *forecast) demand(count float32, age uint32) float64 {
	if f.classes == nil {
		return float64(count)
	}
	return float64(count * f.class(count, age).factor)
}

// rate is a content's demand in Interests a second, a unit that other routers share.
func (f *forecast) rate(e *entry) float64 {
	if f.seconds == 0 {
		return 0
	}
	return float64(e.count) / f.seconds
}

// count records an Interest, of which a share would miss this router's copy if it were gone.
func (s *granary) count(e *entry, share float32, drawn bool) {
	if f := &s.forecast; f.classes != nil && e.count > 0 && e.slot < 0 && !drawn {
		f.class(e.count, s.clock-e.last).got += share
	}
	s.clock++
	e.count += share
	e.last = s.clock
}

// tick does the periodic work. Its clock is the Interests, so the request rate does not matter.
func (s *granary) tick() {
	f := &s.forecast
	if int(s.clock-f.clock) >= max(len(s.table.entries)/8, 32) {
		s.census()
	}
	if now := s.r.Now(); now > f.at {
		f.seconds, f.at = f.seconds+(now-f.at).Seconds(), now
	}
	s.dispatch()
}

// census decays the counts and measures each class against what its counts promised.
func (s *granary) census() {
	f := &s.forecast
	passed := float64(s.clock - f.clock)
	decay := math.Exp2(-passed / (s.o.Memory * float64(s.scale())))
	f.clock, f.seen = s.clock, f.seen+passed
	promise := float32(passed / f.seen)
	f.seen, f.seconds = f.seen*decay, f.seconds*decay
	s.worth.Scale(decay)
	for face := range s.links {
		s.owe(&s.links[face], int(passed/16))
	}
	for i := range s.table.entries {
		if e := &s.table.entries[i]; e.count > 0 {
			if f.classes != nil && e.slot < 0 {
				f.class(e.count, s.clock-e.last).expected += e.count * promise
			}
			if e.count *= float32(decay); e.count < 1.0/64 {
				e.count = 0
			}
		}
	}
	if !s.o.Forecast || s.store.Free() > s.store.Capacity().Limit/2 && f.classes == nil {
		return
	}
	if f.classes == nil {
		f.classes = new([countClasses][ageClasses]class)
	}
	f.young = uint8(bits.Len(uint(float64(s.scale()) * 4)))
	f.fit(float32(math.Exp2(-passed / (50 * float64(s.scale())))))
}

// fit sets each class's factor, leaning on the classes of the same count where it has seen little.
func (f *forecast) fit(decay float32) {
	prior := float32(16)
	for i := range f.classes {
		row := &f.classes[i]
		got, expected := prior, prior
		for _, c := range row {
			got, expected = got+c.got, expected+c.expected
		}
		lean := got / expected
		for j := range row {
			c := &row[j]
			c.factor = (c.got + prior*lean) / (c.expected + prior)
			if j > 0 {
				c.factor = min(c.factor, row[j-1].factor)
			}
			c.got, c.expected = c.got*decay, c.expected*decay
		}
	}
}
