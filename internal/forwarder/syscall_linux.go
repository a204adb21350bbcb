package forwarder

import (
	"syscall"
	"unsafe"
)

// The sockets never block, so Go's scheduler need not hear of these calls. Telling it wakes
// its monitor thread after every pause, which took a quarter of a busy router's time.

func readNow(fd uintptr, b []byte) (int, error)  { return transfer(syscall.SYS_READ, fd, b) }
func writeNow(fd uintptr, b []byte) (int, error) { return transfer(syscall.SYS_WRITE, fd, b) }

func transfer(call, fd uintptr, b []byte) (int, error) {
	size, _, errno := syscall.RawSyscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)))
	if errno != 0 {
		return 0, errno
	}
	return int(size), nil
}
