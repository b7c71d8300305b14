# @package _global_
# The paper's example with a noisy sensor at every second node, and every message one step later.
defaults:
  - override /plant: chain
plant:
  feedback: output
  sensor_density: 0.5
constraint:
  delay: 1
