# A link and a router fail on Abilene; the time series shows the recovery.
runs: 3
topology: {abilene: {}, weight: delay, origins: [New York], bandwidth: 100Mbps}
cache: {size: 100}
workload: {zipf: {contents: 5000, alpha: 0.8}, rate: 20, duration: 600s}
failures:
  detection: 500ms
  scheduled:
    - {link: [Chicago, New York], at: 200s, for: 60s}
    - {router: Denver, at: 400s, for: 2s}
series: {interval: 10s}
sweep:
  strategy: [lce, lcd, pcc]
