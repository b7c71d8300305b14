# @package _global_
# The paper's example, with every message one step later.
defaults:
  - override /plant: chain
constraint:
  delay: 1
