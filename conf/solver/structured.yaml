# Direct linear algebra. A problem that is not quadratic is skipped.
_target_: twostep.Solver
name: structured
options: {}
