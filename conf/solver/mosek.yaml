# Interior point; needs a licence. Add any other parameter with +solver.options.MSK_...=VALUE.
_target_: twostep.Solver
name: mosek
options:
  MSK_IPAR_INTPNT_MAX_ITERATIONS: 400
  MSK_DPAR_INTPNT_CO_TOL_REL_GAP: 1.0e-8
  MSK_DPAR_INTPNT_CO_TOL_PFEAS: 1.0e-8
  MSK_DPAR_INTPNT_CO_TOL_DFEAS: 1.0e-8
