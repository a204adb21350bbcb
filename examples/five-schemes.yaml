# The five cooperative schemes against leaving a copy everywhere.
runs: 3
topology: {grid: {rows: 6, cols: 6}, delay: 1ms, origins: [0], clients: all}
cache: {size: 50}
workload: {zipf: {contents: 5000, alpha: 0.8}, rate: 1, warmup: 100000, requests: 100000}
sweep:
  strategy: [lce, pcc, ncbic, ncr-bn, nacid, cfc]
