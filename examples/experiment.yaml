# A commented experiment to start from.
# Run it:          granary run experiment.yaml
# Try a change:    granary run experiment.yaml --set workload.zipf.alpha=1.0
# See the choices: granary list

seed: 1   # the same file and seed give the same figures
runs: 3   # replications; two or more give confidence intervals

topology:
  grid: {rows: 5, cols: 5}
  # Or one of these in its place:
  #   file: network.graphml   # GraphML, GML, ndnSIM, Rocketfuel, CSV, ...; see granary inspect
  #   line: {nodes: 10}
  #   tree: {fanout: 2, depth: 4}
  #   ba: {nodes: 100, m: 2}
  #   abilene: {}
  delay: 1ms     # of every link; leave it out to keep a file's own delays
  origins: [0]   # names, all, leaves, {random: 2} or {top_degree: 1}
  clients: all   # the same forms

cache:
  size: 50       # per router: a count of contents, or bytes as in 10MB
  policy: lru

workload:
  zipf: {contents: 2000, alpha: 0.8}
  # Or in its place:
  #   trace: {file: access.log.gz}
  rate: 1            # requests a second per client
  warmup: 50000      # requests that fill the caches and are not measured
  requests: 100000   # measured; for a trace, leave it out to play the rest

strategy: lce   # or with options: {name: prob, p: 0.2}

# Every combination is run. Any key above can be swept, written with dots.
sweep:
  cache.size: [25, 50, 100]
  strategy: [lce, lcd, pcc]
