# Quadratic problems and the paper's step two, with no modelling layer. The rest are skipped.
_target_: twostep.Solver
name: structured
options: {}
