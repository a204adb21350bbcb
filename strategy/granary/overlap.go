package granary

// overlap measures how much of a long fetch would have been made anyway. If the routers on the
// way keep the Data, or the Interest joins another, then a copy here saves only the first link.
// A router takes the others to fare as it does.
type overlap struct {
	offered, kept   float32 // Data
	repeats, joined float32 // Interests for contents seen before
	share           float64 // of the distance beyond the first link
	link            float64 // the mean weight of this router's
}

// joinWeight allows for the contents worth keeping, whose Interests join more often than the average.
const joinWeight = 2

// saving is what a copy saves of the distance d to the next one.
func (o *overlap) saving(d float64) float64 {
	if d > o.link {
		return o.link + (d-o.link)*(1-o.share)
	}
	return d
}

// waves reports whether the Interests for a content tend to come all at once.
func (o *overlap) waves() bool { return 4*o.joined > o.repeats }

// fitOverlap leaves half of the evidence to the next time.
func (s *granary) fitOverlap() {
	o := &s.overlap
	o.share = float64(min(max(o.kept/(o.offered+1), joinWeight*o.joined/(o.repeats+1)), 1))
	o.offered, o.kept, o.repeats, o.joined = o.offered/2, o.kept/2, o.repeats/2, o.joined/2
	var sum, links float64
	for face := range s.m.Neighbours(s.self) {
		sum, links = sum+s.weight(face), links+1
	}
	o.link = bounded(sum / max(links, 1))
}
