// Package livecli has the commands for live routers. They work with any registered
// strategy, so a user's own program can have them too.
package livecli

import "github.com/spf13/cobra"

// Commands must be added to the root, because the testbed starts its own program as `node`.
func Commands() []*cobra.Command {
	return []*cobra.Command{nodeCommand(), keysCommand(), statusCommand(), putCommand(), getCommand(), testbedCommand()}
}
