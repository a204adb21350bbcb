# What each part of granary contributes, in a short run that starts nearly cold.
topology: {grid: {rows: 10, cols: 10}, delay: 1ms, origins: [0], clients: all}
cache: {size: 100}
workload: {zipf: {contents: 5000, alpha: 0.8}, rate: 1, warmup: 20000, requests: 50000}
sweep:
  strategy:
    - granary
    - {name: granary, redirect: false, label: no redirect}
    - {name: granary, news: false, label: no news}
    - {name: granary, throttle: false, label: no throttle}
    - {name: granary, regret: false, label: no regret}
    - {name: granary, pool: false, label: no pool}
    - {name: granary, fame: false, label: no fame}
    - {name: granary, forecast: false, label: no forecast}
    - {name: granary, surge: false, label: no surge}
    - {name: granary, burst: false, label: no burst}
    - {name: granary, overlap: false, label: no overlap}
    - {name: granary, stock: false, label: no stock}
    - {name: granary, hubs: false, label: no hubs}
    - {name: granary, annex: false, label: no annex}
    - {name: granary, budget: 0, label: no messages}
