package granary

import (
	"math"
	"math/bits"
)

const (
	gapClasses = 8 // each twice as long as the one before, from 2 ticks up to 4 epochs
	// doubt is the standard deviations of repeats that are put down to chance.
	doubt = 2
)

// bursts measures how often a content that this router has just passed on is asked for again
// at once, beyond what its count explains. The forecast is too slow to profit from that.
type bursts struct {
	passed   float32 // contents
	expected float32 // the Interests a tick that their counts promised
	again    [gapClasses]float32
	// rate is the further Interests a tick that a content may expect, by the class of its age.
	rate [gapClasses + 1]float32
}

func gapClass(age uint32) int { return min(bits.Len32(age>>1), gapClasses) }

func gapStart(class int) float32 { return float32(int(1) << class &^ 1) }

func (b *bursts) repeat(age uint32) {
	if class := gapClass(age); class < gapClasses {
		b.again[class]++
	}
}

// fit gives each age the mean rate over the best time to keep a content from then on.
func (b *bursts) fit(decay float32) {
	for from := range gapClasses {
		var again, expected, best float32
		for to := from; to < gapClasses; to++ {
			again, expected = again+b.again[to], expected+b.expected*(gapStart(to+1)-gapStart(to))
			chance := doubt * float32(math.Sqrt(float64(expected+1)))
			best = max(best, (again-expected-chance)/(gapStart(to+1)-gapStart(from)))
		}
		b.rate[from] = best / (b.passed + 1)
		b.again[from] *= decay
	}
	b.passed, b.expected = b.passed*decay, b.expected*decay
}

// lively reports whether repeats come at least twice as often as the counts explain.
func (b *bursts) lively() bool { return b.rate[0]*b.passed >= b.expected }

// pass notes a content of which no copy was announced here.
func (s *granary) pass(e *entry) {
	s.bursts.passed++
	s.bursts.expected += max(e.count-1, 0) / float32(s.ticks(s.interests+float64(s.passed+1)))
}

// burst is the demand, as a count, that a content owes to its age alone.
func (s *granary) burst(age uint32) float64 {
	return float64(s.bursts.rate[gapClass(age)]) * s.ticks(s.interests)
}
