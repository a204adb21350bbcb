// Package examples holds the example experiments, which granary init writes out.
package examples

import "embed"

// Files has each experiment as NAME.yaml. None needs another file.
//
//go:embed *.yaml
var Files embed.FS
