# @package _global_
# The IEEE 14-bus grid, with late messages.
defaults:
  - override /plant: power_grid
plant:
  case: case14
constraint:
  delay: 1
