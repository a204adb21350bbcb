package main

import "github.com/granary-ndn/granary/internal/livecli"

func init() { root.AddCommand(livecli.Commands()...) }
