// Command granary compares cooperative caching strategies for NDN, in a
// simulator or on live routers.
package main

import (
	"os"

	"github.com/granary-ndn/granary/internal/cli"
)

// root is the command tree. Each subcommand's file adds to it from its init function.
var root = cli.Root("granary")

func main() { os.Exit(cli.Execute(root)) }
