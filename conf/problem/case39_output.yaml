# @package _global_
# The New England 39-bus grid, of which only the angles at the generators are measured.
defaults:
  - override /plant: power_grid
plant:
  case: case39
  feedback: output
