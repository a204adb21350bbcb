# Popularity that changes: a flash crowd, then a shift of the ranking.
runs: 3
topology: {tree: {fanout: 3, depth: 3}, origins: [0], clients: leaves}
cache: {size: 50}
workload:
  zipf: {contents: 5000, alpha: 0.8}
  rate: 5
  duration: 1200s
  flash_crowd: {at: 400s, duration: 100s, contents: 20, share: 0.5}
  shift: {at: 800s, share: 0.5}
series: {interval: 20s}
sweep:
  strategy: [lce, lcd, pcc]
