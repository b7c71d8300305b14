# @package _global_
# What `twostep check` runs: every method on a few small problems, in about half a minute.
plots: false
plant:
  n: 10
method:  # short, except in the rows of the paper's table
  horizon: ${oc.select:horizons.${hydra:runtime.choices.problem}.${hydra:runtime.choices.method},8}
horizons:
  chain_paper:
    centralized: 20
    constrained_cl: 20
    virtually_local: 20
    two_step: 20
    two_step_low_order: 20
hydra:
  sweeper:
    params:
      problem: chain_paper, chain_unstable_delayed, chain_full, chain_output
      method: glob(*)
