package router

import "time"

// Data is Receive for a Data, except that it returns the face on which p is to leave, or Taken.
func (c *Core) Data(now time.Duration, p *Packet) Face {
	c.r.now = now
	return c.r.onData(p)
}

// onData returns a Data along the very links that its Interest crossed, detours included.
func (r *Router) onData(p *Packet) Face {
	e := r.pit.byToken(p.Token, r.id)
	if e == nil || !e.awaits(p.Face, r.now) || p.Payload != nil && !e.first.request.Matches(p.Payload) {
		r.stats.Unsolicited++
		r.pool.Put(p)
		return Taken
	}
	r.downstream = e.first.face
	if p.Face == Producer {
		r.onProduced(p, e)
	} else {
		r.strategy.OnData(p, e.memo)
	}
	if e.first.next != nil {
		r.answerJoined(p, e)
	}
	p.Token, p.Request = e.first.token, e.first.request
	r.pit.remove(e)
	r.waiting--
	return r.downstream
}

// onProduced gives a producer's Data what it would have taken from its Interest.
func (r *Router) onProduced(p *Packet, e *entry) {
	p.Origin, p.Outcome, p.Hint, p.Hops, p.Cost = r.id, FromOrigin, e.hint, e.first.hops, e.first.cost
	if r.config.CacheOwn {
		r.strategy.OnData(p, e.memo)
	} else {
		r.strategy.OnHit(p)
	}
}

// answerJoined copies a Data or Nack to each downstream whose Interest ended here.
func (r *Router) answerJoined(p *Packet, e *entry) {
	for e.first.next != nil {
		rec, c := r.takeJoined(e), r.pool.clone(p)
		c.Token, c.Request, c.Nonce = rec.token, rec.request, rec.nonce
		c.Outcome, c.Hops, c.Cost = Aggregated, rec.hops, rec.cost
		if c.Kind == Nack {
			r.cross(rec.face, c)
		} else {
			r.driver.Send(rec.face, c)
		}
	}
}
