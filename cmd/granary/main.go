// Command granary compares cooperative caching strategies for NDN, in a
// simulator or on live routers.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	_ "github.com/granary-ndn/granary/internal/builtin"
)

// version is set by scripts/release.
var version string

// root is the command tree. Each subcommand's file adds to it from its init function.
var root = &cobra.Command{
	Use:           "granary",
	Short:         "Cooperative in-network caching for NDN/CCN",
	Version:       buildVersion(),
	SilenceUsage:  true,
	SilenceErrors: true,
}

func main() {
	// The first signal cancels the command's context; a second one ends the process.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	if err := root.ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "granary:", err)
		os.Exit(1)
	}
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
