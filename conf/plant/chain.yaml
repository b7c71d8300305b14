# The paper's plant: a line of scalar nodes, some of them actuated.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.chain
n: 10  # nodes, with one state each
coupling: 0.4  # the entry of A between neighbours
rho: 1.0  # every row of A sums to this
density: 0.3  # actuators per node, at the 1-based nodes floor(i / density)
jitter: 0.0  # scales each link by a seeded factor in 1 ± jitter
seed: 0  # seeds the jitter
feedback: state  # or output: the controller then has only the measurements
sensor_density: 1.0  # sensors per node, from node 1 on; 0.5 gives nodes 1, 3, 5, ...
sensor_noise: 1.0  # the variance of the measurement noise
