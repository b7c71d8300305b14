# @package _global_
# A marginally stable chain with an actuator at every node.
defaults:
  - override /plant: chain
plant:
  density: 1.0
  jitter: 0.2
