package cfc

import "math"

// division is the split of a store, in its own unit. What is not ACS is CCS.
type division struct {
	acs, total       int64
	received, missed int64 // Interests from collaborating routers since the last step
}

func newDivision(total int64, share float64) division {
	return division{acs: total - min(int64(math.Round((1-share)*float64(total))), max(total-1, 0)), total: total}
}

// step is one turn of Algorithm 1. It moves at least one slot, or an empty CCS would stay
// empty, and leaves the ACS at least one, or no Interest would come to measure the next by.
func (d *division) step(lmr, tau float64, slot int64) {
	if d.received == 0 {
		return
	}
	mr := float64(d.missed) / float64(d.received)
	d.received, d.missed = 0, 0
	switch ccs := d.total - d.acs; {
	case mr < (1-tau)*lmr:
		d.acs = d.total - max(min(ccs/2, ccs-slot), 0)
	case mr > (1+tau)*lmr:
		d.acs = max(min(int64(math.Round(float64(d.acs)/(1+mr))), d.acs-slot), min(slot, d.acs))
	}
}
