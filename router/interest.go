package router

import (
	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/internal/topology"
)

const (
	// maxRedirects is the last leg on which an Interest may be aimed at a router. It
	// ends any chase that stale knowledge could keep going.
	maxRedirects = 64
	// lastLeg marks an entry that waits on the producer, which every Interest may join.
	lastLeg = 255
	// flooded is the out face of an entry that was sent on every link.
	flooded Face = -4
)

// CallBack, called from OnMiss, returns an Interest that was aimed at this router
// to the router that aimed it, instead of sending it on to the origin.
func (r *Router) CallBack(p *Packet) {
	if p.Target == r.id && p.Face >= 0 {
		p.Kind = Nack
	}
}

func (r *Router) onInterest(p *Packet) {
	if r.seen != nil && !r.endsHere(p) && r.seen.repeats(p, r.now) {
		r.stats.Duplicates++
		r.refuse(p, Duplicate)
		return
	}
	leg, target := p.Leg, p.Target
	looks := r.filter == nil || r.filter.LooksUp(p)
	own := p.Origin == r.id && (looks || target == None || target == r.id)
	if own && r.config.Produce != nil {
		r.config.Produce(p)
		r.respond(p, FromOrigin)
		return
	}
	var memo Memo
	if !own || r.config.CacheOwn {
		if looks && r.answer(p) {
			return
		}
		memo = r.strategy.OnMiss(p)
	}
	if r.pit.waiting > 0 && r.meet(p, leg, target, memo) {
		return
	}
	if p.Kind == Nack {
		r.refuse(p, CalledBack)
		return
	}

	if r.pit.free == nil {
		r.pit.grow()
	}
	e := r.pit.add(p.Key)
	e.first.token, e.first.cost, e.first.request = p.Token, p.Cost, p.Request
	e.first.face, e.first.hops, e.first.nonce = p.Face, p.Hops, p.Nonce
	e.expires, e.memo, e.origin, e.cookie = r.now+p.Lifetime, memo, p.Origin, p.Cookie
	e.inLeg, e.inTarget, e.diverted = leg, target, false
	if !r.sweeping {
		r.sweeping = true
		r.After(r.sweepPeriod, r.sweep)
	}
	switch {
	case own:
		p.Leg, p.Target = lastLeg, None
	case p.Target != None || target != None:
		r.aim(p, e, target)
	}
	r.forward(p, e)
}

// endsHere reports whether the store can answer a live Interest, which then cannot loop. Leaving it
// out of the dead-nonce list keeps the many requests for a popular name from colliding there by chance.
func (r *Router) endsHere(p *Packet) bool {
	if p.Request == nil || r.config.Flood {
		return false
	}
	slot := r.store.Find(p.Key)
	return slot != cache.NoSlot && p.Request.SatisfiedBy(r.store.At(slot).Payload, r.now)
}

// answer turns an Interest into a Data if the store has the content.
func (r *Router) answer(p *Packet) bool {
	r.stats.Lookups++
	slot := r.store.Find(p.Key)
	if slot == cache.NoSlot {
		return false
	}
	c := r.store.At(slot)
	if p.Request != nil && !p.Request.SatisfiedBy(c.Payload, r.now) {
		return false
	}
	r.stats.Hits++
	p.Content = *c
	r.store.Hit(slot)
	r.respond(p, FromCache)
	return true
}

func (r *Router) respond(p *Packet, outcome Outcome) {
	p.Kind, p.Outcome, r.downstream = Data, outcome, p.Face
	r.strategy.OnHit(p)
	r.driver.Send(p.Face, p)
}

// meet reports whether the PIT disposed of an Interest that arrived on the given leg.
//
// An Interest joins an entry only if that is on a later leg, or on the same leg to
// the same target, and follows the routes now in force. Whatever it then waits for
// is strictly further along, so no two requests can ever wait for each other.
func (r *Router) meet(p *Packet, leg uint8, target Node, memo Memo) bool {
	var host *entry
	for e := *r.pit.chain(p.Key); e != nil; e = e.next {
		if e.key != p.Key || e.expires < r.now || p.Request != nil && !p.Request.Same(e.first.request) {
			continue
		}
		if e.first.nonce == p.Nonce && e.inLeg == leg && e.inTarget == target {
			r.stats.Duplicates++
			r.refuse(p, Duplicate)
			return true
		}
		ahead := e.leg > leg || e.leg == leg && e.target == target
		// A flood that reached us over a link may be in a dead end, and never see the Data.
		sure := !r.config.Flood || p.Face == Client && e.first.face == Client
		// An entry near its end has probably been lost, and a retry must get past it.
		if ahead && sure && e.mapVersion == r.routes.Version() && e.expires-r.now > p.Lifetime/2 {
			host = e
		}
	}
	if r.config.MaxPending > 0 && r.pit.waiting >= r.config.MaxPending {
		r.refuse(p, Congestion)
		return true
	}
	if host == nil || p.NoAggregate {
		return false
	}
	host.memo |= memo
	host.diverted = host.diverted || host.leg > leg
	r.pit.join(host, record{token: p.Token, cost: p.Cost, request: p.Request, face: p.Face, hops: p.Hops, nonce: p.Nonce})
	r.stats.Aggregated++
	r.pool.Put(p)
	return true
}

// aim settles the target that the strategy left on an Interest, and starts a new leg if it changed.
func (r *Router) aim(p *Packet, e *entry, before Node) {
	changed := p.Target != before
	if p.Target == p.Origin && before == None {
		p.Target = None
		return
	}
	if !r.config.Map.Has(p.Target) || changed && p.Leg >= maxRedirects || r.routes.Next(r.id, p.Target) == topology.NoFace {
		p.Target = None
	}
	if p.Target != before {
		p.Leg = min(p.Leg, lastLeg-2) + 1
		e.diverted = true
	}
}

// forward sends the Interest of an entry upstream. The FIB is the map's route to the target or origin.
func (r *Router) forward(p *Packet, e *entry) {
	e.leg, e.target, e.hint, e.mapVersion = p.Leg, p.Target, p.Hint, r.routes.Version()
	p.Token = e.token
	if r.config.Flood && e.leg != e.inLeg && e.leg != lastLeg && r.seen.repeats(p, r.now) {
		r.fail(p, e, Duplicate) // another branch of the flood has begun this leg already
		return
	}
	switch {
	case p.Target != None:
		e.out = r.routes.Next(r.id, p.Target)
	case p.Origin == r.id:
		if e.out = Producer; r.config.Produce != nil {
			r.config.Produce(p)
			p.Kind, p.Face = Data, Producer
			r.onData(p)
			return
		}
	case r.config.Flood:
		r.flood(p, e)
		return
	default:
		e.out = r.routes.Next(r.id, p.Origin)
	}
	if e.out == topology.NoFace {
		r.fail(p, e, NoRoute)
		return
	}
	r.cross(e.out, p)
}

func (r *Router) flood(p *Packet, e *entry) {
	e.out, e.branches = flooded, 0
	for face, l := range r.links {
		// After a detour, the way to the origin may be back where the Interest came from.
		if r.routes.Up(l.id) && (Face(face) != e.first.face || e.leg != e.inLeg) {
			e.branches++
			r.cross(Face(face), r.pool.clone(p))
		}
	}
	if e.branches == 0 {
		r.fail(p, e, NoRoute)
		return
	}
	r.pool.Put(p)
}

// expire removes the entries whose lifetime is over.
func (r *Router) expire() {
	for e := range r.pit.all {
		if e.expires <= r.now {
			r.stats.Expired++
			if tell := r.config.Expired; tell != nil {
				for rec := &e.first; rec != nil; rec = rec.next {
					tell(rec.request)
				}
			}
			r.pit.drop(e)
		}
	}
	if r.sweeping = r.pit.waiting > 0; r.sweeping {
		r.After(r.sweepPeriod, r.sweep)
	}
}
