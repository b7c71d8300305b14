# @package _global_
# What a low H-infinity norm costs in LQR cost, on the paper's chain with and without delay.
defaults:
  - override /method: hinf_refined
  - _self_
hydra:
  sweeper:
    params:
      constraint.delay: 0,1
      method.h2_weight: 0,0.1,0.3,1,3,10,30,100,1000
