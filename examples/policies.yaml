# Replacement policies in one cache, with contents of different sizes.
runs: 3
topology: {line: {nodes: 2}, delay: 0, origins: [0], clients: [1]}
workload:
  zipf: {contents: 100000, alpha: 0.9}
  size: {distribution: lognormal, mean: 100KB, sigma: 1}
  warmup: 100000
  requests: 200000
strategy: lce
sweep:
  cache.size: [50MB, 500MB]
  cache.policy: [lru, fifo, lfu, arc, sieve, s3fifo, tinylfu]
