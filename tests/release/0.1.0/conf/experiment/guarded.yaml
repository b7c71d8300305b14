# @package _global_
# A user's own sweep on the paper's chain, of methods whose results have one right value.
hydra:
  sweeper:
    params:
      method: >-
        centralized, constrained_cl, virtually_local, two_step_low_order, two_step_escalating,
        lqr_truncated
