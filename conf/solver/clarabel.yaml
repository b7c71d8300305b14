# Interior point. Add any other Clarabel setting with +solver.options.NAME=VALUE.
_target_: twostep.Solver
name: clarabel
options:
  max_iter: 200
  tol_gap_abs: 1.0e-8
  tol_gap_rel: 1.0e-8
  tol_feas: 1.0e-8
