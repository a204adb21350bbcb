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
	credit float64       // bytes
	paid   time.Duration // up to when credit has been added
	peers  int
	face   int // the last one that had its turn
	body   []byte
}

// The allowance is a share of what it would cost to send a Bloom filter of the store
// to the routers nearby once a period, as NACID does.
const (
	budgetShare     = 0.75
	budgetPeriod    = 200 * time.Second
	budgetHops      = 6
	budgetPeers     = 128
	bytesPerContent = 1.8

	blockBytes = hintBits / 8
	maxBlocks  = 64
	// patience is the turns for which a link may carry nothing before it counts as silent.
	patience = 16
	// leastCredit keeps the header from taking most of a message.
	leastCredit = router.HeaderBytes + 4*blockBytes
)

// dispatch spends what credit there is on the links that are behind, in turn.
func (s *granary) dispatch() {
	c, now := &s.courier, s.r.Now()
	if now-c.paid < time.Second || s.o.Budget == 0 || len(s.links) == 0 {
		return
	}
	if c.peers == 0 {
		c.peers = s.countPeers()
	}
	allowance := s.o.Budget * budgetShare * float64(c.peers) * (router.HeaderBytes + bytesPerContent*float64(s.store.Len()))
	most := max(allowance/8, leastCredit)
	c.credit = min(c.credit+allowance*float64(now-c.paid)/float64(budgetPeriod), most)
	c.paid = now
	for turns := min(len(s.links), 8); turns > 0 && c.credit >= leastCredit; turns-- {
		c.face = (c.face + 1) % len(s.links)
		l := &s.links[c.face]
		late := s.log.end-l.read >= behind || int(l.owed) > len(s.table.entries)/2
		// Credit that would go to waste buys even a short message, for a link that stays silent.
		if l.silence++; late || c.credit == most && l.read < s.log.end && l.silence > patience {
			s.send(router.Face(c.face))
		}
	}
}

func (s *granary) send(face router.Face) {
	c, l, pressure := &s.courier, &s.links[face], s.log.pressure
	c.body = c.body[:0]
	for range maxBlocks {
		if float64(router.HeaderBytes+len(c.body)+blockBytes) > c.credit || l.read == s.log.end && l.owed == 0 {
			break
		}
		if h := s.news(face, s.codec.perBlock); h != (router.Hint{}) {
			c.body = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(c.body, h[0]), h[1])
		}
	}
	s.log.pressure = pressure // which is about the traffic alone
	if len(c.body) > 0 {
		c.credit -= float64(router.HeaderBytes + len(c.body))
		s.r.Send(s.r.Neighbour(face), router.Hint{}, slices.Clone(c.body))
	}
}

// countPeers counts the routers within budgetHops, up to budgetPeers.
func (s *granary) countPeers() int {
	seen, level := map[router.Node]bool{s.self: true}, []router.Node{s.self}
	for range budgetHops {
		var next []router.Node
		for _, from := range level {
			for _, n := range s.m.Neighbours(from) {
				if !seen[n] {
					if seen[n], next = true, append(next, n); len(seen) > budgetPeers {
						return budgetPeers
					}
				}
			}
		}
		level = next
	}
	return len(seen) - 1
}

func (s *granary) OnMessage(p *router.Packet) {
	if len(p.Body)%blockBytes != 0 || len(p.Body) > maxBlocks*blockBytes {
		return
	}
	for block := range slices.Chunk(p.Body, blockBytes) {
		var in inbox
		s.open(router.Hint{binary.LittleEndian.Uint64(block), binary.LittleEndian.Uint64(block[8:])}, &in, 0)
		s.hear(&in)
	}
	s.dispatch()
}
