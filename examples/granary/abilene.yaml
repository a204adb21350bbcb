# The setting of the CFC paper: two origins behind costly links. Compare mean_cost.
topology:
  abilene: {}
  weight: {min: 10, max: 40}
  routers: [europe, asia]
  links:
    - {from: europe, to: New York, weight: 120}
    - {from: asia, to: Seattle, weight: 200}
  origins: [europe, asia]
  clients: {except: [europe, asia]}
cache: {size: 200, origins: 0}
workload: {zipf: {contents: 10000, alpha: 0.8, moved: 0.1}, rate: {min: 100, max: 500}, warmup: 400000, requests: 300000}
sweep:
  strategy: [granary, lcd, nrr, hash-symm, pcc, ncbic, ncr-bn, nacid, cfc]
