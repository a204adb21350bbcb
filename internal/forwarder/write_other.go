//go:build !unix

package forwarder

import "syscall"

// immediateWriter leaves all writing to the face's writer.
func immediateWriter(syscall.Conn) func([]byte) int { return nil }
