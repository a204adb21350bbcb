package topology

// brandes computes betweenness by hop count (Brandes 2001).
func brandes(g *Graph) []float64 {
	scores := make([]float64, g.Len())
	paths, share := make([]float64, g.Len()), make([]float64, g.Len())
	w := newWalk(g)
	for source := range scores {
		order := w.from(Node(source))
		paths[source] = 1
		for _, v := range order[1:] {
			paths[v], share[v] = 0, 0
			for _, a := range g.Adjacent(v) {
				if w.hops[a.To] < w.hops[v] {
					paths[v] += paths[a.To]
				}
			}
		}
		for i := len(order) - 1; i > 0; i-- {
			v := order[i]
			for _, a := range g.Adjacent(v) {
				if w.hops[a.To] < w.hops[v] {
					share[a.To] += paths[a.To] / paths[v] * (1 + share[v])
				}
			}
			scores[v] += share[v] / 2
		}
	}
	return scores
}
