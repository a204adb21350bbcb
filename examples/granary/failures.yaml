# After 2000 s one of the origin's two links and two central routers fail for 200 s; the routers come back empty.
topology: {grid: {rows: 10, cols: 10}, delay: 1ms, origins: [0], clients: all}
cache: {size: 100}
workload: {zipf: {contents: 5000, alpha: 0.8}, warmup: 200000, requests: 60000}
failures:
  detection: 100ms
  scheduled:
    - {link: [0, 1], at: 2000s, for: 200s}
    - {router: 44, at: 2000s, for: 200s}
    - {router: 55, at: 2000s, for: 200s}
series: {interval: 20s}
sweep:
  strategy: [granary, lcd, nrr, nacid]
