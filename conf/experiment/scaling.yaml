# @package _global_
# Solve time against size on the chain. The dense methods are skipped above 1,000 states.
plant:
  jitter: 0.2  # so that no two columns are alike
hydra:
  sweeper:
    params:
      plant.n: 10,30,100,300,3000,10000,100000,1000000
      method: centralized,two_step_low_order,two_step_local
