method:
  horizon: 20
  order: null
  zero_last_tap: true
  delta_weight: 1000.0
  _target_: twostep.virtually_local
  delta_norm: l1_induced
  terms: []
timeout_s: null
threads: 1
plots: false
results_dir: results
sweep_name: null
resume: false
tracking_uri: null
tracking_experiment: twostep
plant:
  _target_: twostep.chain
  n: 10
  coupling: 0.4
  rho: 1.0
  density: 0.3
  jitter: 0.0
  seed: 0
constraint:
  _target_: twostep.Locality
  hops: 2
  speed: 1
  delay: 0
solver:
  _target_: twostep.Solver
  name: auto
  options: {}
