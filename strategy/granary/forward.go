package granary

import "github.com/granary-ndn/granary/router"

// maxLegs is how often an Interest may change its target before it goes to the origin.
const maxLegs = 6

// OnMiss counts the Interest, aims it, and loads it with news for the next router.
func (s *granary) OnMiss(p *router.Packet) router.Memo {
	var in inbox
	t := s.codec.tag(p.Key)
	regret := s.readInterest(p, &in, t)
	if s.strayed(p, regret) {
		s.hear(&in)
		push(&p.Hint, stray, distanceBits)
		return 0
	}
	regret, first := s.miss(p, t, regret)
	s.hear(&in)
	// An Interest that joins a pending one goes no further, and news on it would be lost.
	if first {
		p.Hint = s.news(s.leave(p, t), s.codec.perInterest)
	}
	push(&p.Hint, regret, distanceBits)
	return 0
}

// leave settles the face on which an Interest goes on.
func (s *granary) leave(p *router.Packet, t tag) router.Face {
	if p.Target != router.None {
		return s.m.NextFace(s.self, p.Target)
	}
	usual := s.m.NextFace(s.self, p.Origin)
	if s.o.Hubs && s.o.Redirect {
		if face := s.hubFace(t, p.Origin); face >= 0 && face != usual {
			s.r.Steer(p, face)
			return face
		}
	}
	return usual
}

// miss returns the Interest's new regret code, and whether no other for the content is pending.
func (s *granary) miss(p *router.Packet, t tag, regret uint64) (code uint64, first bool) {
	e := s.entry(t)
	if e == nil {
		return 0, false
	}
	if p.Target != s.self || regret == errand {
		s.count(e, 1, p.Leg <= 2)
		s.courier.onRoute = s.courier.onRoute || p.Leg == 0
	} else if !e.is(announced) {
		*s.stale++
		s.publish(item{e.tag, s.self, true}, router.None)
	}
	from := s.sources(e, p.Origin)
	first = !e.is(pending)
	switch {
	case !s.o.Redirect:
	case first && s.o.Annex && s.sendErrand(p, e, from.first):
		regret = errand
	default:
		regret = s.aim(p, e, from, regret)
	}
	e.bits |= pending
	return regret, first
}

// stray, in place of a regret, marks an Interest that has left the way to its origin.
const stray = 1

// strayed picks out the side branches of a flood. They reach every router, and are no sign of demand.
func (s *granary) strayed(p *router.Packet, regret uint64) bool {
	return p.Face >= 0 && p.Target == router.None &&
		(regret == stray || s.m.Distance(s.r.Neighbour(p.Face), p.Origin) <= s.originDistance(p.Origin))
}

// readInterest unpacks the news on an Interest, clears its hint and returns its regret code.
func (s *granary) readInterest(p *router.Packet, in *inbox, t tag) uint64 {
	regret := pop(&p.Hint, distanceBits)
	s.open(p.Hint, in, t)
	p.Hint = router.Hint{}
	return regret
}

// aim points an Interest at the nearest copy, and returns the code of its regret:
// how much further the request would have to go without that copy.
func (s *granary) aim(p *router.Packet, e *entry, from sources, regret uint64) uint64 {
	before := p.Target
	// This router is nearer to the target than the one that chose it, so it knows better, if it knows anything.
	if first, _ := e.near(); before != from.best && before != s.self && s.m.Has(before) && first == router.None {
		return regret
	}
	if p.Target = from.best; p.Target != before && p.Leg >= maxLegs {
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
	code := distances.code(from.second - from.first)
	if p.Target == before && regret != 0 {
		return min(code, regret)
	}
	return code
}

func (s *granary) OnHit(p *router.Packet) {
	var in inbox
	t := s.codec.tag(p.Key)
	regret := s.readInterest(p, &in, t)
	from := trail{holder: router.None}
	if p.Outcome == router.FromCache {
		from = trail{holder: s.self, quiet: true}
		if e := s.table.find(t); e != nil {
			if !s.strayed(p, regret) {
				s.credit(p, e, regret)
			}
			from.quiet, from.fame = !e.is(announced), s.fame(e)
		}
	} else if s.o.Fame && !s.strayed(p, regret) {
		from.fame = s.serve(t)
	}
	s.hear(&in)
	s.writeData(p, from)
}

// credit counts a hit by the share of the copy's distance from the next one that it saved.
func (s *granary) credit(p *router.Packet, e *entry, regret uint64) {
	share := 1.0
	if p.Target == s.self && regret != 0 {
		if saved, d := distances.value(regret), s.sources(e, p.Origin).first; saved < d {
			share = saved / d
		}
	}
	if s.count(e, float32(share), true); !e.is(announced) {
		s.review(s.store.Find(p.Key), e)
	}
}

// OnData learns where the copy was, and considers making another.
func (s *granary) OnData(p *router.Packet, _ router.Memo) {
	var in inbox
	t := s.codec.tag(p.Key)
	up := trail{holder: router.None}
	if p.Face >= 0 {
		up = s.codec.popTrail(&p.Hint)
		s.open(p.Hint, &in, t)
		if t == s.annex.tag && p.Face == s.annex.face {
			s.endErrand(up)
		}
	}
	if e := s.entry(t); e != nil {
		e.bits &^= pending
		if !up.quiet {
			s.follow(e, up.holder, p.Origin)
		}
		own := s.fame(e)
		if up.fame > 0 {
			s.heed(e, up.fame)
		}
		up.fame = max(up.fame, own)
		d := s.sources(e, p.Origin).first
		if s.offer(p, e, d, up) {
			up = trail{holder: s.self, quiet: !e.is(announced), fame: up.fame}
		} else if down := s.r.Downstream(); s.o.Pool && down >= 0 {
			up.extend(float64(e.count)/s.seconds(), d, s.weight(down))
		}
	}
	if s.store.Free() > 0 && s.o.Stock {
		s.restock(p.Size)
	}
	s.hear(&in)
	s.writeData(p, up)
}

func (s *granary) writeData(p *router.Packet, t trail) {
	p.Hint = s.news(s.r.Downstream(), s.codec.perData)
	s.codec.pushTrail(&p.Hint, t)
}

// follow corrects an entry by the copy that a Data came from. Had a nearer one
// still been there, it would have answered.
func (s *granary) follow(e *entry, holder, origin router.Node) {
	first, _ := e.near()
	if holder == s.self || holder == first {
		return
	}
	from := holder
	if holder == router.None {
		from = origin
	}
	if first != router.None && s.o.Redirect && s.distance(first) < s.distance(from) {
		s.withdraw(e, first)
	}
	if holder != router.None {
		s.note(e, holder)
	}
}
