# @package _global_
# A 4 x 4 mesh with sparse actuation.
defaults:
  - override /plant: mesh
plant:
  rows: 4
  cols: 4
  jitter: 0.2
