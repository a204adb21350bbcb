package report

import "github.com/granary-ndn/granary/internal/results"

type bound struct{ Note, Command string }

func loadBound(*results.Results) (*bound, map[int]float64) { return nil, nil }
