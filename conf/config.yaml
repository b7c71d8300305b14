defaults:
  - _self_  # first, so that every group below may overrule it
  - plant: chain
  - constraint: local_delay
  - method: two_step
  - solver: auto
  - stress: none  # what the finished controller is also run under
  - problem: null  # a named plant and constraint
  - experiment: null  # a named sweep

# Any method can be swept with these four. A method that does not take one is not given it.
method:
  horizon: 20
  order: null
  zero_last_tap: true
  delta_weight: null

hinf: null  # logs hinf_norm and hinf_ratio: true, false, or null for where they are quick
margin: null  # logs stability_margin, likewise
critical_loss: null  # likewise under a stress; null logs it with stress=lost where it is quick
timeout_s: null  # ends a job after this many seconds
threads: 1  # BLAS threads for each job
plots: true  # draws figures for the sweep and for small jobs

results_dir: results  # everything that a run writes goes below it
sweep_name: null  # null takes the experiment's name, or that of the only job
resume: false  # skips the jobs that already have a result below results_dir
tracking_uri: null  # an MLflow server; null takes MLFLOW_TRACKING_URI, then SQLite in results_dir
tracking_experiment: twostep  # the MLflow experiment
