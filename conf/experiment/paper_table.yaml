# @package _global_
# The paper's table: every synthesis on its chain, under its constraint.
hydra:
  sweeper:
    params:
      method: centralized,constrained_cl,virtually_local,two_step,two_step_low_order
