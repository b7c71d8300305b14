# Linearised swing equations: angle and frequency at each bus, actuators at the generators.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.power_grid
case: case14  # a MATPOWER name (case39, case118, case300, case1354pegase, ...) or a .m or .mat file
inertia: 1.0  # a bus's inertia per unit of its total susceptance
damping: 1.0  # damping per unit of inertia
dt: 0.2  # the sample time
discretization: euler  # euler (keeps A sparse) or zoh (exact, dense)
jitter: 0.0  # scales each bus's inertia by a seeded factor in 1 ± jitter
seed: 0  # seeds the jitter
feedback: state  # or output: the controller then has only the measurements
sensor_density: 1.0  # the share of the buses named by `sensors` that have one
sensor_noise: 1.0  # the variance of the measurement noise
sensors: generators  # or buses, for all
measure: angle  # angle, frequency (with one angle as the reference) or both
