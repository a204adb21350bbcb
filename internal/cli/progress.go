package cli

import (
	"os"
	"sync/atomic"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

// Bar shows progress on standard error if that is a terminal. A nil Bar shows nothing.
type Bar struct {
	display     *mpb.Progress
	bar         *mpb.Bar
	total, step int64
	done        atomic.Int64
}

// NewBar starts a bar that is full after total units of work.
func NewBar(name string, total int64) *Bar {
	if total <= 0 || !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	b := &Bar{display: mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(40)), total: total, step: total/1000 + 1}
	b.bar = b.display.AddBar(total,
		mpb.PrependDecorators(decor.Name(name)),
		mpb.AppendDecorators(decor.Percentage(), decor.Name("  "), decor.AverageETA(decor.ET_STYLE_GO), decor.Name(" left")))
	return b
}

// Add counts work. It is cheap, and safe for concurrent use.
func (b *Bar) Add(work int64) {
	if b == nil {
		return
	}
	if done := b.done.Add(work); done/b.step != (done-work)/b.step {
		b.bar.SetCurrent(min(done, b.total-1))
	}
}

// Close takes the bar off the screen.
func (b *Bar) Close() {
	if b != nil {
		b.bar.Abort(true)
		b.display.Wait()
	}
}
