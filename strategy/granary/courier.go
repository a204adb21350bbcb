package granary

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/granary-ndn/granary/router"
)

// courier sends news in messages where the traffic does not carry it away. A
// body is a row of blocks, each a hint without a header.
type courier struct {
	credit   account
	onRoute  bool // an Interest has come that was never redirected
	summoned bool
	round    func() // dispatch, bound once
	face     int    // the last one that had its turn
	body     []byte
}

const (
	// newsShare is the part of the allowance that an average router may spend on news, and hubShare the most that any may.
	newsShare, hubShare = 0.75, 0.9
	// relayShare is what is left of that off the routes or with an empty store, where NACID would send no filter.
	relayShare = 0.25
	// creditSeconds is how much of it can be saved up.
	creditSeconds = 25

	blockBytes = hintBits / 8
	maxBlocks  = 64
	// leastCredit keeps the header from taking most of a message.
	leastCredit = router.HeaderBytes + 4*blockBytes
	// The courier comes round after at least a second and at most a day.
	leastWait, mostWait = 1, 86400
	// maxLook bounds the items that it looks through for one link.
	maxLook = 256
)

// summon has the courier come round after so many seconds, unless it is due already.
func (s *granary) summon(wait float64) {
	if c := &s.courier; !c.summoned && s.o.Budget > 0 {
		if c.summoned = true; c.round == nil {
			c.round = s.dispatch
		}
		s.r.After(time.Duration(wait*float64(time.Second)), c.round)
	}
}

// newsRate is the bytes a second that this router may spend on news.
func (s *granary) newsRate() float64 {
	rate := s.allowance(s.store.Len())
	if !s.courier.onRoute || s.store.Len() == 0 {
		rate *= relayShare
	}
	return rate * min(newsShare*s.peers.share, hubShare)
}

// dispatch serves the links in turn. The less credit there is, the more news it takes to be worth a header.
func (s *granary) dispatch() {
	c := &s.courier
	rate := s.newsRate()
	most := max(rate*creditSeconds, leastCredit)
	c.credit.earn(rate, s.r.Now())
	c.credit.bytes, c.summoned = min(c.credit.bytes, most), false
	waiting := false
	for range s.links {
		if c.credit.bytes < leastCredit {
			s.summon(min(max((leastCredit-c.credit.bytes)/rate, leastWait), mostWait))
			return
		}
		c.face = (c.face + 1) % len(s.links)
		face, l := router.Face(c.face), &s.links[c.face]
		if s.waits(face, 1+int(behind*(1-c.credit.bytes/most))) || int(l.owed) > len(s.table.entries)/2 {
			s.send(face)
		}
		waiting = waiting || l.read < s.log.end
	}
	if waiting {
		s.summon(leastWait)
	}
}

// waits reports whether so many items wait for a link, or it is far behind.
func (s *granary) waits(face router.Face, items int) bool {
	l, log := &s.links[face], &s.log
	if log.end-l.read > uint64(len(log.ring)) {
		return true
	}
	found := 0
	for at := l.read; at < log.end && found < items; at++ {
		switch {
		case log.at(at).concerns(face):
			found++
		case found == 0:
			l.read++
		case at-l.read > maxLook:
			return true
		}
	}
	return found == items
}

func (s *granary) send(face router.Face) {
	c, l, pressure := &s.courier, &s.links[face], s.log.pressure
	c.body = c.body[:0]
	for range maxBlocks {
		if float64(router.HeaderBytes+len(c.body)+blockBytes) > c.credit.bytes || l.read == s.log.end && l.owed == 0 {
			break
		}
		if h := s.news(face, s.codec.perBlock); h != (router.Hint{}) {
			c.body = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(c.body, h[0]), h[1])
		}
	}
	s.log.pressure = pressure // which is about the traffic alone
	if len(c.body) > 0 {
		bytes := float64(router.HeaderBytes + len(c.body))
		c.credit.bytes -= bytes
		s.stock.savings.bytes -= bytes
		s.r.Send(s.r.Neighbour(face), router.Hint{}, slices.Clone(c.body))
	}
}

// OnMessage tells an order from news by its hint.
func (s *granary) OnMessage(p *router.Packet) {
	if p.Hint != (router.Hint{}) {
		s.supply(p)
		return
	}
	if len(p.Body)%blockBytes != 0 || len(p.Body) > maxBlocks*blockBytes {
		return
	}
	for block := range slices.Chunk(p.Body, blockBytes) {
		var in inbox
		s.open(router.Hint{binary.LittleEndian.Uint64(block), binary.LittleEndian.Uint64(block[8:])}, &in, 0)
		s.hear(&in)
	}
}
