# Direct linear algebra for quadratic problems, Clarabel for the rest. Never MOSEK.
_target_: twostep.Solver
name: auto
options: {}  # passed to Clarabel
