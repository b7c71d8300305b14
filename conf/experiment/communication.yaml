# @package _global_
# What communication buys on the paper's chain: cost against hops and against delay.
hydra:
  sweeper:
    params:
      constraint.delay: 0,1,2
      constraint.hops: 0,1,2,3,4,5
      method: virtually_local,two_step_low_order,two_step_local,two_step_refined,two_step_auto
