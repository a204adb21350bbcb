//go:build unix

package forwarder

import "syscall"

// immediateWriter returns a function that writes as much as the socket takes without
// waiting. It spares each batch the trip through the face's writer, which sees any error.
func immediateWriter(c syscall.Conn) func([]byte) int {
	raw, err := c.SyscallConn()
	if err != nil {
		return nil
	}
	var out []byte
	var written int
	try := func(fd uintptr) bool {
		written, _ = syscall.Write(int(fd), out)
		return true
	}
	return func(b []byte) int {
		out, written = b, 0
		_ = raw.Write(try)
		out = nil
		return max(written, 0)
	}
}
