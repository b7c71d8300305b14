# @package _global_
# An unstable chain with sparse actuation and late messages.
defaults:
  - override /plant: chain
plant:
  rho: 1.1
constraint:
  delay: 1
