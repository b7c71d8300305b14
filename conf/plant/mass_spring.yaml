# Masses in a row between two walls, joined by springs and dampers.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.mass_spring
n: 10  # masses, each with a position and a velocity
density: 1.0  # the share that has an actuator, from mass 1 on
jitter: 0.0  # scales each mass and each spring by a seeded factor in 1 ± jitter
seed: 0  # seeds the jitter
mass: 1.0  # kg
stiffness: 100.0  # N/m
damping: 1.0  # N s/m, beside each spring
pendulum: null  # m: stands each mass on an inverted pendulum of this length
input_weight: 1.0  # per N²; 1 cm and 10 cm/s each cost 1
disturbance: 0.01  # N² s, the intensity of a white force on each mass
dt: 0.05  # s, the sample time
discretization: symplectic  # symplectic (keeps A sparse) or zoh (exact, dense)
feedback: state  # or output: the controller then has only the measurements
sensor_density: 1.0  # the share of the masses whose position is measured, from mass 1 on
sensor_noise: 1.0e-6  # m², the variance of the measurement noise
