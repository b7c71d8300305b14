# The structured solver where it takes the problem, Clarabel for the rest. Never MOSEK.
_target_: twostep.Solver
name: auto
options: {}  # passed to Clarabel
