package builtin

import (
	"testing"

	"github.com/granary-ndn/granary/internal/simtest"
	"github.com/granary-ndn/granary/strategy"
)

func TestEveryStrategyKeepsTheInvariants(t *testing.T) {
	for _, entry := range strategy.All.Entries() {
		t.Run(entry.Name, func(t *testing.T) {
			t.Parallel()
			simtest.CheckInvariants(t, simtest.Default(t, entry.Name))
		})
	}
}

func TestEveryStrategySurvivesMalformedMessages(t *testing.T) {
	for _, entry := range strategy.All.Entries() {
		t.Run(entry.Name, func(t *testing.T) { simtest.CheckMalformed(t, simtest.Default(t, entry.Name)) })
	}
}
