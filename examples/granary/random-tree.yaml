# The setting of the NCR-BN paper.
topology: {random_tree: {layers: 7, max_children: 5, nodes: 628}, delay: 1ms, origins: [0], clients: leaves}
cache: {size: 50}
workload: {zipf: {contents: 2000, alpha: 1}, rate: 10, warmup: 100000, requests: 100000}
sweep:
  strategy: [granary, lcd, nrr, hash-symm, pcc, ncbic, ncr-bn, nacid, cfc]
