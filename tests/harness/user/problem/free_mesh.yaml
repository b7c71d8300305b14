# @package _global_
defaults:
  - override /plant: mesh
  - override /constraint: none
