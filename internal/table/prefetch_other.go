//go:build !amd64

package table

// Prefetch does nothing on this processor.
func Prefetch[T any](*T) {}

// PrefetchPair does nothing on this processor.
func PrefetchPair[T any](*T) {}
