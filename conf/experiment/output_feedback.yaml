# @package _global_
# What sensors and prompt messages buy on the paper's chain, when only noisy readings are fed back.
plant:
  feedback: output
hydra:
  sweeper:
    params:
      plant.sensor_density: 0.2,0.3,0.5,1.0
      constraint.delay: 0,1,2
      method: lqr_truncated,two_step_local,two_step_informed,two_step_auto
