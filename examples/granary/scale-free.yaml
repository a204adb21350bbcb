# The setting of the PCC paper's Table II.
topology: {ba: {nodes: 100, m: 2}, delay: 0, origins: {top_degree: 1}, clients: {random: 20}}
cache: {size: 100}
workload: {zipf: {contents: 1000, alpha: 0.7, q: 0.7}, rate: 200, requests: 600000}
sweep:
  strategy: [granary, lcd, nrr, hash-symm, pcc, ncbic, ncr-bn, nacid, cfc]
