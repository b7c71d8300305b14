# @package _global_
method:
  horizon: 7
hydra:
  sweeper:
    params:
      problem: short,free_mesh
      method: toy,centralized
