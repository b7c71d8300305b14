# @package _global_
# The IEEE 14-bus grid.
defaults:
  - override /plant: power_grid
plant:
  case: case14
