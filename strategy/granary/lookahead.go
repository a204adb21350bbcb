package granary

import (
	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

// Prefetch and Likely let the simulator hide the wait for the directory. They change nothing.
func (s *granary) Prefetch(key cache.Key) { s.table.prefetch(s.codec.tag(key)) }

func (s *granary) Likely(key cache.Key, origin router.Node) router.Node {
	switch e := s.table.find(s.codec.tag(key)); {
	case e == nil:
	case e.is(announced):
		return s.self
	default:
		if first, _ := e.near(); first != router.None && s.distance(first) < s.distance(origin) {
			return first
		}
	}
	return origin
}
