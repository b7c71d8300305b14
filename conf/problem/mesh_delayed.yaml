# @package _global_
# A 4 x 4 mesh with sparse actuation and late messages.
defaults:
  - override /plant: mesh
plant:
  rows: 4
  cols: 4
  jitter: 0.2
constraint:
  delay: 1
