# @package _global_
# Output feedback with a known optimum: an H2 norm of 34.930407, which is the root of lqr_cost.
defaults:
  - override /plant: three_players
constraint:
  delay: 1
