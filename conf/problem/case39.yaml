# @package _global_
# The New England 39-bus grid.
defaults:
  - override /plant: power_grid
plant:
  case: case39
