# A network written out in the file, with its own costs, cache sizes and rates.
runs: 3
topology:
  links:
    - {from: server, to: core, weight: 100, delay: 40ms}
    - {from: core, to: north, weight: 10, delay: 5ms}
    - {from: core, to: south, weight: 10, delay: 5ms}
    - [north, campus]
    - [north, town]
    - [south, village]
  origins: [server]
  clients: leaves
cache:
  size: 100
  routers: {server: 0, core: 300}
workload:
  zipf: {contents: 5000, alpha: 0.8}
  rate: {campus: 50, default: 10}
  warmup: 50000
  requests: 100000
sweep:
  strategy: [edge, lce, lcd, {name: prob, p: 0.05, label: prob 5 %}, hash-symm, nrr]
