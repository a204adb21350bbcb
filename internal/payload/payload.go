// Package payload is what the live driver attaches to packets and stored
// contents. The router core passes it along and never looks inside; in the
// simulator it is nil.
package payload

import (
	"bytes"
	"time"
)

// Interest is an NDN Interest as it arrived.
type Interest struct {
	Name        []byte // the value of the Name element
	CanBePrefix bool
	MustBeFresh bool
}

// Data is an NDN Data packet as its producer encoded it.
type Data struct {
	Name       []byte // the value of the Name element
	FreshUntil time.Duration
	NoCache    bool
}

// Same reports whether one Data satisfies both Interests, so that they may share a PIT entry.
func (i *Interest) Same(o *Interest) bool {
	return i.CanBePrefix == o.CanBePrefix && i.MustBeFresh == o.MustBeFresh && bytes.Equal(i.Name, o.Name)
}

// Matches reports whether a Data has a name that the Interest asks for.
// Comparing the names keeps a collision of keys from serving the wrong content.
func (i *Interest) Matches(d *Data) bool {
	return bytes.Equal(d.Name, i.Name) || i.CanBePrefix && bytes.HasPrefix(d.Name, i.Name)
}

// SatisfiedBy reports whether a stored Data answers the Interest.
func (i *Interest) SatisfiedBy(d *Data, now time.Duration) bool {
	return (!i.MustBeFresh || now < d.FreshUntil) && i.Matches(d)
}
