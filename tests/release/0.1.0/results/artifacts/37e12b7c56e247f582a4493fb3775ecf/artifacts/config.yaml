method:
  horizon: 20
  order: 2
  zero_last_tap: true
  delta_weight: 0.1
  _target_: twostep.two_step_local
  ridge: 0.0
  l1_weight: 0.0
  halo: 4
  tile: 16
  escalate: true
  attempts: 6
  workers: 1
  scheduler: null
timeout_s: null
threads: 1
plots: false
results_dir: results
sweep_name: setbacks
resume: false
tracking_uri: null
tracking_experiment: twostep
plant:
  _target_: twostep.chain
  n: 10
  coupling: 0.4
  rho: 1.5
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
  name: clarabel
  options:
    max_iter: 200
    tol_gap_abs: 1.0e-08
    tol_gap_rel: 1.0e-08
    tol_feas: 1.0e-08
