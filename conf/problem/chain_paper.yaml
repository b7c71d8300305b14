# @package _global_
# The paper's example.
defaults:
  - override /plant: chain
