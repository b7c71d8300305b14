# One floor of a building: a temperature for each room's air and for each wall.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.thermal
rows: 3  # rooms down
cols: 3  # rooms across
density: 1.0  # the share of the rooms that can heat and cool, spread evenly
jitter: 0.0  # scales each capacity, surface and door by a seeded factor in 1 ± jitter
seed: 0  # seeds the jitter
room_capacity: 3.0e+5  # J/K, of a room's air and furniture
wall_capacity: 2.0e+6  # J/K, of one wall
surface: 75.0  # W/K, from a room's air to the middle of a wall
door: 50.0  # W/K, from a room's air to a neighbour's
facade: 5.0  # W/K, from the middle of an outer wall to the outdoors
ventilation: 15.0  # W/K, from a room's air to the outdoors
self_heating: 0.0  # W/K, the extra heat of equipment that warms up; enough of it runs away
input_weight: 4.0e-6  # per W², so that 500 W cost as much as 1 K in a room
disturbance: 3.0e+6  # W² s, the intensity of a white heat flow into each room
dt: 300.0  # s, the sample time
discretization: euler  # euler (keeps A sparse) or zoh (exact, dense)
feedback: state  # or output: the controller then has only the measurements
sensor_density: 1.0  # the share of the rooms with a thermometer, spread evenly
sensor_noise: 0.01  # K², the variance of the measurement noise
