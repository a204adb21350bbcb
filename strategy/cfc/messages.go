package cfc

import (
	"encoding/binary"
	"math"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

// The first hint word of a message is its kind. The second is the edition of the
// AIB that it carries, or that its sender has.
const (
	reportMessage = 1 + iota // a status, then counts if rankings are merged
	aibMessage
)

var wire = binary.LittleEndian

// status is what section 3 has a router announce.
type status struct {
	rate float64 // of its clients' Interests, a second
	acs  int64   // in its store's unit
	size uint32  // the mean bytes of the contents it has seen
}

const (
	statusBytes = 8 + 8 + 4
	maxRate     = 1e15
	maxCount    = 1 << 40
)

func appendStatus(body []byte, st status) []byte {
	body = wire.AppendUint64(body, math.Float64bits(st.rate))
	return wire.AppendUint32(wire.AppendUint64(body, uint64(st.acs)), st.size)
}

// appendDemand writes a key, and its count and origin as varints.
func appendDemand(body []byte, d demand) []byte {
	body = wire.AppendUint64(body, uint64(d.key))
	return binary.AppendUvarint(binary.AppendUvarint(body, uint64(d.count)), uint64(d.origin))
}

// decodeReport appends the counts to list. It takes the whole report or none of it.
func decodeReport(body []byte, list []demand) (status, []demand, bool) {
	if len(body) < statusBytes {
		return status{}, list, false
	}
	st := status{math.Float64frombits(wire.Uint64(body)), int64(wire.Uint64(body[8:])), wire.Uint32(body[16:])}
	for body = body[statusBytes:]; len(body) > 8; {
		count, n := binary.Uvarint(body[8:])
		origin, k := binary.Uvarint(body[8+max(n, 0):])
		if n <= 0 || k <= 0 || count == 0 || count > maxCount || origin >= maxRouters {
			break
		}
		list = append(list, demand{cache.Key(wire.Uint64(body)), float64(count), router.Node(origin)})
		body = body[8+n+k:]
	}
	return st, list, len(body) == 0 && st.rate >= 0 && st.rate <= maxRate && st.acs >= 0
}
