# The setting of the NCBIC paper: contents of mixed sizes in small stores.
topology: {locality: {nodes: 50, radius: 0.35, a: 0.25, b: 0.02}, delay: 1ms, origins: [0], clients: all}
cache: {size: 10MB}
workload: {zipf: {contents: 2000, alpha: 0.7}, size: {min: 100KB, max: 1900KB}, rate: 10, warmup: 50000, requests: 100000}
sweep:
  strategy: [granary, lcd, nrr, hash-symm, pcc, ncbic, ncr-bn, nacid, cfc]
