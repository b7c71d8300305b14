# @package _global_
# The paper's methods and ours under each stress, on the paper's chain and on an unstable one.
hydra:
  sweeper:
    params:
      problem: chain_paper,chain_unstable
      stress: lost,late,quantised,mismatch,parameters
      stress.level: 0.02,0.08,0.3
      method: >-
        centralized, constrained_cl, virtually_local, two_step, two_step_low_order,
        two_step_informed, two_step_refined, two_step_auto, two_step_robust, robust_refined
plots: false  # each controller comes fifteen times; `twostep report` draws it once
