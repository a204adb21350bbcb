# After 10000 s, 20 new contents take half of the requests for 200 s.
topology: {grid: {rows: 10, cols: 10}, delay: 1ms, origins: [0], clients: all}
cache: {size: 100}
workload:
  zipf: {contents: 5000, alpha: 0.8}
  flash_crowd: {at: 10000s, duration: 200s, contents: 20, share: 0.5}
  warmup: 1000000
  requests: 40000
series: {interval: 10s}
sweep:
  strategy: [granary, lcd, nrr, nacid]
