method:
  horizon: 20
  order: null
  zero_last_tap: true
  delta_weight: 0.0
  step_one:
    objective:
      _target_: twostep.Objective
      h2: 1.0
      l1: 0.0
      actuators: 0.0
      terms: []
    _target_: twostep.StepOne
    source: fir
    path: null
    locality:
      _target_: twostep.Locality
      hops: null
      speed: null
      delay: 0
  _target_: twostep.two_step
  l1_weight: 0.0
  error_norm: frobenius
  delta_norm: l1_induced
  size_norm: l1_induced
  gamma: null
  escalate: true
  attempts: 8
  delay_weight: 0.0
  locality_weight: 0.0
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
