package table

import "unsafe"

//go:noescape
func prefetch(p unsafe.Pointer)

// Prefetch starts to bring a value into the processor's cache, without waiting for it as a load would.
func Prefetch[T any](p *T) { prefetch(unsafe.Pointer(p)) }

//go:noescape
func prefetchPair(p unsafe.Pointer)

// PrefetchPair is Prefetch for two cache lines in a row.
func PrefetchPair[T any](p *T) { prefetchPair(unsafe.Pointer(p)) }
