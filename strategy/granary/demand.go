package granary

import (
	"math"
	"time"
)

// demand is a router's sense of time, which passes with the Interests it sees and
// not in seconds, so that the request rate does not matter. An epoch is as many
// Interests as the store has contents, and is divided into ticks.
type demand struct {
	now         uint32 // ticks
	clock, step uint64 // the same with 32 bits of fraction, and what an Interest adds
	passed      int    // Interests since the last census
	censusDue   int
	censusAt    time.Duration
	// The Interests that the counts stand for and the seconds those took, decayed alike.
	interests, span float64
	forecast        *forecast
	bursts          bursts
}

const (
	epoch = 64 // ticks
	// oldest is where an age stops, so that it never wraps round.
	oldest = 1024 * epoch
	// A repeat within burstTicks is left to the bursts, and kept from the forecast.
	burstTicks = 8
	// censusShare is the entries that a census visits for each Interest since the last.
	censusShare = 4
	// So many recent Interests are a surge. The count is then lifted as if they had always
	// come once in surgeEpochs, provided that is surgeFactor times as much.
	surge       = 4
	surgeEpochs = 16
	surgeFactor = 4
	// leastMemory keeps the counts from turning into mere recency.
	leastMemory = 4
	// leastCount is where a decayed count becomes 0.
	leastCount = 1.0 / 64
	// remindEvery is the Interests for which each link is told one entry again, to mend lost news.
	remindEvery = 16
)

// seconds converts between counts and Interests a second, the unit that routers share.
func (s *granary) seconds() float64 { return s.span + float64(s.r.Now()-s.censusAt+1)*1e-9 }

// ticks converts a number of Interests.
func (d *demand) ticks(interests float64) float64 { return interests * float64(d.step) / (1 << 32) }

func (s *granary) setPace() { s.step = epoch << 32 / uint64(s.scale()) }

// count records an Interest, or a share of one. One that has been turned away
// again and again is no evidence of what demand follows a count.
func (s *granary) count(e *entry, share float32, evidence bool) {
	if age := e.age(s.now); evidence && e.count > 0 {
		if s.forecast != nil && (age >= burstTicks || e.is(announced)) {
			s.forecast.observe(e.count, age, share)
		}
		if s.overlap.repeats++; e.is(pending) {
			s.overlap.joined++
		} else if !e.is(announced) {
			s.bursts.repeat(age)
		}
	}
	e.count += share
	// Against counts that took long to gather, a new content would take long to win.
	if recent := e.arrive(s.now); recent >= surge && s.o.Surge && !e.is(announced) {
		if lifted := float32(s.interests) * float32(recent) / float32(surgeEpochs*s.scale()); lifted > surgeFactor*e.count {
			e.count = lifted
		}
	}
	s.clock += s.step
	s.now = uint32(s.clock >> 32)
	if s.passed++; s.passed >= s.censusDue {
		s.census()
	}
}

// memory is the half-life of the counts, in epochs. It is shorter where contents go out of fashion.
func (s *granary) memory() float64 {
	return max(s.o.Memory*s.forecast.persistence(), min(s.o.Memory, leastMemory))
}

// census decays the counts, and tells the forecast what they promised since the last one.
func (s *granary) census() {
	epochs := float64(s.passed) / float64(s.scale())
	decay := math.Exp2(-epochs / s.memory())
	s.interests += float64(s.passed)
	promise := float32(float64(s.passed) / s.interests)
	for e := range s.table.all {
		age := e.age(s.now)
		if age > oldest {
			e.touch(s.now - oldest)
		}
		if e.count > 0 {
			if s.forecast != nil {
				s.forecast.promise(e.count, age, e.count*promise)
			}
			if e.count *= float32(decay); e.count < leastCount {
				e.count = 0
			}
		}
	}
	for face := range s.links {
		s.owe(&s.links[face], s.passed/remindEvery)
	}
	s.interests, s.span = s.interests*decay, s.seconds()*decay
	s.passed, s.censusAt = 0, s.r.Now()
	s.annex.tag = 0 // the errand may have been lost
	// A young router has most to learn, and takes up to 16 times as many.
	usual := len(s.table.entries) / censusShare
	s.censusDue = max(min(usual, int(s.interests)/4), usual/16, leastScale)
	change := decay * s.learn(float32(math.Exp2(-epochs/forecastEpochs)))
	s.bar *= change
	s.worth.Scale(change)
}

// learn fits all that is estimated to the evidence, which fades. It returns the forecast's drift.
func (s *granary) learn(fade float32) float64 {
	if s.o.Burst {
		s.bursts.fit(fade)
	}
	if s.o.Overlap {
		s.fitOverlap()
	}
	if s.forecast == nil {
		if !s.o.Forecast || len(s.table.entries) < leastForecastEntries {
			return 1
		}
		s.forecast = new(forecast)
	}
	return s.forecast.fit(fade)
}
