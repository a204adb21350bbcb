package granary

import "math"

// A router sees too few Interests to tell the contents that it was asked for once or twice
// apart. Those upstream see many more, so a Data carries its content's fame: the largest share
// that it has had of the Interests at any router on the way.
const (
	// unknown is the count that anything may reach by chance.
	unknown = 2
	// mostFame bounds what fame adds to one Interest, so a router's own counts soon prevail.
	mostFame = 1.4
	fameBits = 5
)

func (s *granary) seen() float64 { return s.interests + float64(s.passed) + 1 }

// fame is that of a content at this router.
func (s *granary) fame(e *entry) float64 {
	if e.count <= unknown || !s.o.Fame {
		return 0
	}
	return float64(e.count-unknown) / s.seen()
}

// heed lifts a low count by the Interests that this router would have seen at the same share.
func (s *granary) heed(e *entry, fame float64) {
	if e.count < 1+mostFame && !e.is(announced) {
		e.count = max(e.count, float32(1+min(fame*s.seen(), mostFame)))
	}
}

// serve counts an Interest for one of this router's own contents, and returns its fame.
func (s *granary) serve(t tag) float64 {
	e := s.entry(t)
	if e == nil {
		return 0
	}
	if s.forecast != nil && e.count > 0 {
		s.forecast.observe(e.count, e.age(s.now), 1)
	}
	s.count(e, 1, false)
	return s.fame(e)
}

// fameCode is the nearest power of two, or 0 for next to none.
func fameCode(fame float64) uint64 {
	const top = 1<<fameBits - 1
	exponent := int(math.Float64bits(fame*math.Sqrt2)>>52) - 1023
	return uint64(min(max(exponent+top, 0), top))
}

func fameValue(code uint64) float64 {
	if code == 0 {
		return 0
	}
	return float64(uint64(1)<<code) / (1 << (1<<fameBits - 1))
}
