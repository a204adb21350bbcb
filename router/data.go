package router

// onData returns a Data along the very links that its Interest crossed, detours included.
func (r *Router) onData(p *Packet) {
	i := r.awaiting(p)
	if i == 0 {
		r.stats.Unsolicited++
		r.pool.Put(p)
		return
	}
	e := &r.pit.entries[i]
	r.downstream = e.first.face
	if p.Face == Producer {
		p.Origin, p.Outcome, p.Hint, p.Hops, p.Cost = r.id, FromOrigin, e.hint, e.first.hops, e.first.cost
	}
	if p.Face == Producer && !r.config.CacheOwn {
		r.strategy.OnHit(p)
	} else {
		r.strategy.OnData(p, e.memo)
	}
	for j := e.first.next; j != 0; j = r.pit.joined[j].next {
		rec := &r.pit.joined[j]
		r.driver.Send(rec.face, r.copyFor(rec, p))
	}
	face := e.first.face
	p.Token, p.Request = e.first.token, e.first.request
	r.pit.remove(i)
	r.driver.Send(face, p)
}

// awaiting returns the entry that a Data or Nack answers, or 0.
func (r *Router) awaiting(p *Packet) int32 {
	i := r.pit.byToken(p.Token)
	if i == 0 {
		return 0
	}
	e := &r.pit.entries[i]
	if e.out != p.Face && e.out != flooded || e.expires < r.now ||
		p.Payload != nil && !e.first.request.Matches(p.Payload) {
		return 0
	}
	return i
}

// copyFor copies an answer for a downstream whose Interest ended here.
func (r *Router) copyFor(rec *record, p *Packet) *Packet {
	c := r.pool.clone(p)
	c.Token, c.Request, c.Nonce = rec.token, rec.request, rec.nonce
	c.Outcome, c.Hops, c.Cost = Aggregated, rec.hops, rec.cost
	return c
}
