package cache

import (
	"math/rand/v2"

	"github.com/granary-ndn/granary/internal/registry"
)

// Policy orders a store's contents for replacement.
type Policy interface {
	// Insert adds a content that takes the given space.
	Insert(slot Slot, key Key, space int64)
	// Hit records a use.
	Hit(slot Slot)
	// Victim names the content to evict for incoming. It is called only while the
	// policy holds a content, and a strategy may ask without evicting.
	Victim(incoming Key) Slot
	// Remove forgets a content; evicted tells a victim from one that the strategy took away.
	Remove(slot Slot, evicted bool)
}

// Definition describes a policy. O is a struct of options, each with a yaml and a help tag.
type Definition[O any] struct {
	Name, Summary string
	Defaults      O
	// Validate, if set, refuses bad options.
	Validate func(o *O) error
	// New makes the policy of one store.
	New func(capacity Capacity, random *rand.Rand, o *O) Policy
}

// Factory makes the policy of one store.
type Factory func(capacity Capacity, random *rand.Rand) Policy

// Policies holds every registered policy.
var Policies registry.Table[Factory]

// Register makes a policy available by name. Call it from an init function.
func Register[O any](d Definition[O]) {
	registry.Add(&Policies, d.Name, d.Summary, d.Defaults, func(o *O) (Factory, error) {
		if d.Validate != nil {
			if err := d.Validate(o); err != nil {
				return nil, err
			}
		}
		return func(c Capacity, random *rand.Rand) Policy { return d.New(c, random, o) }, nil
	})
}

// registerPlain registers a policy without options.
func registerPlain(name, summary string, factory Factory) {
	Register(Definition[struct{}]{Name: name, Summary: summary,
		New: func(c Capacity, random *rand.Rand, _ *struct{}) Policy { return factory(c, random) }})
}
