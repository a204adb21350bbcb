package granary

import (
	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

// maxLegs is how often an Interest may change its target before it goes to the origin.
const maxLegs = 6

func (s *granary) OnMiss(p *router.Packet) router.Memo {
	regret := s.readInterest(p)
	t := s.codec.tag(p.Key)
	e := s.entry(t)
	if e == nil {
		return 0
	}
	if p.Target != s.self {
		s.count(e, 1, p.Leg > 1)
	}
	s.horizon = max(s.horizon, s.distance(p.Origin))
	if s.o.Redirect && p.Origin != s.self {
		regret = s.aim(p, e, t, regret)
	}
	// News on an Interest that joins a pending one would be lost.
	if !e.pending {
		to := p.Target
		if to == router.None {
			to = p.Origin
		}
		p.Hint = s.news(s.faceTo(to), s.codec.perInterest)
	}
	push(&p.Hint, regret, distanceBits)
	e.pending = true
	s.tick()
	return 0
}

// readInterest takes in the news on an Interest, clears its hint and returns its regret code.
func (s *granary) readInterest(p *router.Packet) uint64 {
	regret := pop(&p.Hint, distanceBits)
	s.hear(p.Hint)
	p.Hint = router.Hint{}
	return regret
}

// aim points an Interest at the nearest copy. It also writes the regret: how much
// further the request would have had to go without that copy.
func (s *granary) aim(p *router.Packet, e *entry, t tag, regret uint64) uint64 {
	before := p.Target
	best, d := s.source(e, p.Origin, router.None)
	switch {
	case before == s.self:
		*s.stale++
		if e.slot == cache.NoSlot {
			s.publish(item{t, s.self, true})
		}
		p.Target = best
	case !s.m.Has(before) || before == e.gone || d < s.distance(before):
		p.Target = best
	}
	if p.Target != before && p.Leg >= maxLegs {
		p.Target = router.None
	}
	if p.Target == router.None {
		return 0
	}
	if p.Leg == 0 {
		*s.redirects++
	}
	if !s.o.Regret {
		return 0
	}
	_, second := s.source(e, p.Origin, p.Target)
	code := distances.code(second - s.distance(p.Target))
	if p.Target == before && regret != 0 {
		return min(code, regret)
	}
	return code
}

func (s *granary) OnHit(p *router.Packet) {
	regret := s.readInterest(p)
	from := trail{holder: router.None}
	if p.Outcome == router.FromCache {
		if e := s.table.find(s.codec.tag(p.Key)); e != nil {
			share := 1.0
			if p.Target == s.self && regret != 0 {
				if _, d := s.source(e, p.Origin, router.None); d > distances.value(regret) {
					share = distances.value(regret) / d
				}
			}
			s.count(e, float32(share), false)
		}
		from.holder = s.self
		s.tick()
	}
	s.writeData(p, from)
}

func (s *granary) writeData(p *router.Packet, t trail) {
	p.Hint = s.news(s.r.Downstream(), s.codec.perData)
	s.codec.pushTrail(&p.Hint, t)
}

func (s *granary) OnData(p *router.Packet, _ router.Memo) {
	up := trail{holder: router.None}
	if p.Face >= 0 {
		up = s.codec.popTrail(&p.Hint)
		s.hear(p.Hint)
	}
	t, down := s.codec.tag(p.Key), s.r.Downstream()
	if e := s.entry(t); e != nil {
		e.pending = false
		s.follow(e, t, up.holder, p.Origin)
		_, d := s.source(e, p.Origin, router.None)
		if s.offer(&p.Content, e, d, up) {
			up = trail{holder: s.self}
		} else if s.o.Pool && down >= 0 {
			// Pass on whichever router's demand a copy at the next one would gain more from.
			rate, next := s.forecast.rate(e), s.weight(down)
			if rate*(d-next) >= up.rate*(2*up.reach-d-next) {
				up.rate, up.reach = rate, d
			}
			if 2*up.reach <= d+next {
				up.rate = 0
			}
		}
	}
	s.writeData(p, up)
}

// follow corrects an entry by the copy that a Data came from. Had a nearer one
// still been there, it would have answered.
func (s *granary) follow(e *entry, t tag, holder, origin router.Node) {
	if holder == s.self || holder == e.near[0] {
		return
	}
	from := holder
	if holder == router.None {
		from = origin
	}
	if first := e.near[0]; first != router.None && s.o.Redirect && s.distance(first) < s.distance(from) {
		s.withdraw(item{t, first, true})
	}
	if holder != router.None {
		s.note(e, item{tag: t, holder: holder})
	}
}
