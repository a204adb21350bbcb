package nacid

import (
	"testing"
	"time"

	"github.com/granary-ndn/granary/internal/simtest"
)

func TestInvariants(t *testing.T) {
	for name, change := range map[string]func(*options){
		"defaults": nil,
		"tiny filters": func(o *options) {
			o.Interval, o.FilterBytes, o.Hashes, o.BeyondOrigin, o.Stagger = 20*time.Second, 1, 1, true, false
		},
		"ar and turnover": func(o *options) {
			o.Predictor, o.Window, o.Turnover, o.Tracked, o.Neighbours, o.PurgeDelay = "ar", 15*time.Second, 4, 4, 2, 0
		},
		"ewma and no stc": func(o *options) { o.Predictor, o.LTC, o.Range, o.PurgeRange = "ewma", 1, 1, 1 },
		"no ltc":          func(o *options) { o.LTC, o.Alpha, o.Purge = 0, 0, false },
	} {
		t.Run(name, func(t *testing.T) {
			setup := simtest.Setup(t, "nacid", change)
			simtest.CheckInvariants(t, setup)
			simtest.CheckMalformed(t, setup)
		})
	}
}
