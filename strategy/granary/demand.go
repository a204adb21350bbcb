package granary

import (
	"math"
	"time"
)

// demand is a router's sense of time, which passes with the Interests it sees and
// not in seconds, so that the request rate does not matter. An epoch is as many
// Interests as the store has contents.
type demand struct {
	epoch     uint32
	epochLeft int32 // Interests
	passed    int   // Interests since the last census
	censusDue int
	censusAt  time.Duration
	// The Interests that the counts stand for and the seconds those took, decayed alike.
	interests, span float64
	forecast        *forecast
}

const (
	// censusShare is the entries that a census visits for each Interest since the last.
	censusShare = 4
	// So many recent Interests are a surge. The count is then lifted as if they had always
	// come once in surgeEpochs, provided that is surgeFactor times as much.
	surge       = 4
	surgeEpochs = 16
	surgeFactor = 4
	// leastCount is where a decayed count becomes 0.
	leastCount = 1.0 / 64
	// remindEvery is the Interests for which each link is told one entry again, to mend lost news.
	remindEvery = 16
)

// seconds converts between counts and Interests a second, the unit that routers share.
func (s *granary) seconds() float64 { return s.span + float64(s.r.Now()-s.censusAt+1)*1e-9 }

// count records an Interest, or a share of one. Only an Interest for a content that is
// not here, and that has not been turned away, is evidence for the forecast: a copy draws
// requests to itself, and would make its own prophecy come true.
func (s *granary) count(e *entry, share float32, evidence bool) {
	if evidence && s.forecast != nil && e.count > 0 && !e.is(stored) {
		s.forecast.class(e.count, e.age(s.epoch)).got++
	}
	e.count += share
	// Against counts that took long to gather, a new content would take long to win.
	if recent := e.arrive(s.epoch); recent >= surge && s.o.Surge && !e.is(stored) {
		if lifted := float32(s.interests) * float32(recent) / float32(surgeEpochs*s.scale()); lifted > surgeFactor*e.count {
			e.count = lifted
		}
	}
	if s.epochLeft--; s.epochLeft <= 0 {
		s.epoch, s.epochLeft = s.epoch+1, int32(s.scale())
	}
	if s.passed++; s.passed >= s.censusDue {
		s.census()
	}
}

// census decays the counts, and tells the forecast what they promised since the last one.
func (s *granary) census() {
	epochs := float64(s.passed) / float64(s.scale())
	decay := math.Exp2(-epochs / s.o.Memory)
	s.interests += float64(s.passed)
	promise := float32(float64(s.passed) / s.interests)
	for i := range s.table.entries {
		if e := &s.table.entries[i]; e.count > 0 {
			if s.forecast != nil && !e.is(stored) {
				s.forecast.class(e.count, e.age(s.epoch)).promised += e.count * promise
			}
			if e.count *= float32(decay); e.count < leastCount {
				e.count = 0
			}
		}
	}
	s.worth.Scale(decay)
	for face := range s.links {
		s.owe(&s.links[face], s.passed/remindEvery)
	}
	s.interests, s.span = s.interests*decay, s.seconds()*decay
	s.passed, s.censusAt = 0, s.r.Now()
	// A young router has most to learn, and takes up to four times as many.
	usual := len(s.table.entries) / censusShare
	s.censusDue = max(min(usual, int(s.interests)/8), usual/4, leastScale)
	if s.forecast == nil && s.o.Forecast && s.store.Free() < s.store.Capacity().Limit/2+1 {
		s.forecast = new(forecast)
	}
	if s.forecast != nil {
		s.forecast.fit(float32(math.Exp2(-epochs / forecastEpochs)))
	}
}
