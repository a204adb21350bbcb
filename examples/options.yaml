# A sweep over one scheme's option, with a baseline beside it.
runs: 3
topology: {grid: {rows: 6, cols: 6}}
cache: {size: 50}
workload: {zipf: {contents: 5000, alpha: 0.8}, warmup: 50000, requests: 50000}
sweep:
  strategy.range: [1, 2, 4, 8]   # lcd has no such option, so it gives a flat line
  strategy: [lcd, nacid]
