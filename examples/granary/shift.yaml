# After 2000 s every content changes its rank. series.csv shows the recovery.
topology: {grid: {rows: 10, cols: 10}, delay: 1ms, origins: [0], clients: all}
cache: {size: 100}
workload:
  zipf: {contents: 5000, alpha: 0.8}
  shift: {at: 2000s, share: 1}
  warmup: 200000
  requests: 200000
series: {interval: 20s}
sweep:
  strategy: [granary, lcd, nrr, nacid]
