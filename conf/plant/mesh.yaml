# A rectangular grid of scalar nodes, each coupled to its four neighbours.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.mesh
rows: 5  # nodes down
cols: 5  # nodes across
coupling: 0.2  # the entry of A between neighbours
rho: 1.0  # every row of A sums to this
density: 0.3  # actuators per node, spread evenly
jitter: 0.0  # scales each link by a seeded factor in 1 ± jitter
seed: 0  # seeds the jitter
feedback: state  # or output: the controller then has only the measurements
sensor_density: 1.0  # sensors per node, spread evenly
sensor_noise: 1.0  # the variance of the measurement noise
