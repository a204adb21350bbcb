topology: {tree: {fanout: 2, depth: 4}, origins: [0], clients: leaves}
cache: {size: 50}
workload: {zipf: {contents: 5000, alpha: 0.8}, warmup: 20000, requests: 20000}
sweep:
  strategy: [lce, second-miss]
