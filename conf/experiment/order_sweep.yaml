# @package _global_
# The paper's first example: unconstrained controllers of order 2 to 25.
defaults:
  - override /constraint: none
  - _self_
hydra:
  sweeper:
    params:
      method.order: range(2, 26)
