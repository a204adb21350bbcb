package sim

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/granary-ndn/granary/router"
)

func TestQueueIsInOrderOfTimeAndThenOfSending(t *testing.T) {
	var q queue
	var now time.Duration
	var sent, last uint32
	random, waiting := rand.New(rand.NewPCG(1, 2)), 0
	for range 20000 {
		if waiting == 0 || random.IntN(100) < 52 {
			sent++
			waiting++
			q.push(now+time.Duration(random.IntN(20)), &router.Packet{Nonce: sent}, nil)
			continue
		}
		due := q.next()
		if q.due(due-1) != nil {
			t.Fatal("a packet arrived early")
		}
		at, p, _ := q.pop()
		if at != due || at < now || at == now && p.Nonce < last {
			t.Fatalf("packet %d at %d follows packet %d at %d", p.Nonce, at, last, now)
		}
		now, last = at, p.Nonce
		waiting--
	}
}
