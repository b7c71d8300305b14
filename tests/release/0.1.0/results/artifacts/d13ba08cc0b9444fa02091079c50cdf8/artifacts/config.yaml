method:
  horizon: 20
  order: null
  zero_last_tap: true
  delta_weight: null
  objective:
    _target_: twostep.Objective
    h2: 1.0
    l1: 0.0
    actuators: 0.0
    terms: []
  _target_: twostep.constrained_cl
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
