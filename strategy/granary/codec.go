package granary

import (
	"math"
	"math/bits"

	"github.com/granary-ndn/granary/cache"
	"github.com/granary-ndn/granary/router"
)

// item is one piece of news: a router has made, or dropped, a copy of a content.
type item struct {
	tag     tag
	holder  router.Node
	dropped bool
}

// A hint is a stack of bit fields: items, and on top of them a header, which is the
// regret on an Interest and the trail on a Data. Short stacks leave the second word 0.
const (
	hintBits      = 128
	distanceBits  = 8
	rateBits      = 9
	trailBits     = rateBits + distanceBits + fameBits + 1 // besides the holder
	leastTagBits  = 22
	leastItemBits = leastTagBits + 2
)

func push(h *router.Hint, v uint64, width uint8) {
	h[0], h[1] = h[0]<<(width&63)|v, h[1]<<(width&63)|h[0]>>((64-width)&63)
}

func pop(h *router.Hint, width uint8) uint64 {
	v := h[0] & (1<<(width&63) - 1)
	h[0], h[1] = h[0]>>(width&63)|h[1]<<((64-width)&63), h[1]>>(width&63)
	return v
}

// codec has the widths of the fields. They follow from the map, so all routers agree on them.
type codec struct {
	routers                     router.Node
	nodeBits, tagBits, itemBits uint8
	// How many items fit.
	perInterest, perData, perBlock int
}

func newCodec(m *router.Map) codec {
	// A tag must rarely match another in a directory, which grows with the store.
	const samples, usualSize, spareBits = 16, 4096, 15
	caches, largest := m.Caches(), int64(0)
	for i := 0; i < len(caches); i += 1 + len(caches)/samples {
		c := m.Capacity(caches[i])
		if c.InBytes {
			c.Limit /= usualSize
		}
		largest = max(largest, c.Limit)
	}
	node, tag := bits.Len(uint(m.Routers())), min(max(bits.Len64(uint64(largest))+spareBits, leastTagBits), 32)
	item := tag + node + 1
	return codec{
		router.Node(m.Routers()), uint8(node), uint8(tag), uint8(item),
		(hintBits - distanceBits) / item, (hintBits - node - trailBits) / item, hintBits / item,
	}
}

func (c *codec) tag(key cache.Key) tag { return max(1, tag(key>>((64-c.tagBits)&63))) }

func (c *codec) pushItem(h *router.Hint, it item) {
	v := (uint64(it.tag)<<c.nodeBits | uint64(it.holder)) << 1
	if it.dropped {
		v++
	}
	push(h, v, c.itemBits)
}

// popItem reports false for a malformed item.
func (c *codec) popItem(h *router.Hint) (item, bool) {
	v := pop(h, c.itemBits)
	it := item{tag(v >> 1 >> c.nodeBits), router.Node(v >> 1 & (1<<c.nodeBits - 1)), v&1 == 1}
	return it, it.tag != 0 && it.holder < c.routers
}

func (c *codec) pushTrail(h *router.Hint, t trail) {
	v := uint64(0)
	if t.rate > 0 {
		v = rates.code(t.rate)<<distanceBits | distances.code(t.reach)
	}
	v = v<<fameBits | fameCode(t.fame)
	if v = (v<<c.nodeBits | uint64(t.holder+1)) << 1; t.quiet {
		v++
	}
	push(h, v, c.nodeBits+trailBits)
}

func (c *codec) popTrail(h *router.Hint) trail {
	v := pop(h, c.nodeBits+trailBits)
	fame := v >> 1 >> c.nodeBits
	busy := fame >> fameBits
	t := trail{
		holder: router.Node(v>>1&(1<<c.nodeBits-1)) - 1, quiet: v&1 == 1,
		rate: rates.value(busy >> distanceBits), reach: distances.value(busy), fame: fameValue(fame & (1<<fameBits - 1)),
	}
	if t.holder >= c.routers {
		t.holder = router.None
	}
	return t
}

// format is a small floating-point number with eight steps to each doubling.
type format struct{ bias, top int32 }

var (
	distances = format{(127 - 10) << 3, 1<<distanceBits - 1} // 0.001 to 4 million
	rates     = format{(127 - 32) << 3, 1<<rateBits - 1}     // a second
)

// code is at least 1, so that 0 can mean no value.
func (f format) code(v float64) uint64 {
	if !(v > 0) {
		return 1
	}
	return uint64(min(max(int32((math.Float32bits(float32(v))+1<<19)>>20)-f.bias, 1), f.top))
}

func (f format) value(code uint64) float64 {
	if code &= uint64(f.top); code <= 1 {
		return 0
	}
	return float64(math.Float32frombits(uint32(int32(code)+f.bias) << 20))
}
