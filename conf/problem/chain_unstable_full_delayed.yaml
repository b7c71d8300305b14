# @package _global_
# An unstable chain with full actuation and late messages.
defaults:
  - override /plant: chain
plant:
  rho: 1.2
  density: 1.0
constraint:
  delay: 1
