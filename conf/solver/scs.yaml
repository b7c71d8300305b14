# First order. Add any other SCS setting with +solver.options.NAME=VALUE.
_target_: twostep.Solver
name: scs
options:
  max_iters: 100000
  eps_abs: 1.0e-7
  eps_rel: 1.0e-7
