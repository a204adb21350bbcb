module example.org/own-strategy

go 1.26.0

require github.com/granary-ndn/granary v0.0.0

replace github.com/granary-ndn/granary => ../..
