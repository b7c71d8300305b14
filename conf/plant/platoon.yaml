# Cars in one lane behind a leader, some of them automated and the rest driven by people.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.platoon
n: 8  # cars behind the leader
density: 1.0  # the share that is automated, from car 1 on
jitter: 0.0  # scales each car's lag and gains by seeded factors in 1 ± jitter
seed: 0  # seeds the jitter
lag: 0.5  # s, the time constant of an automated car's drive
headway: 1.0  # s, the extra gap that an automated car wants per unit of its speed
gap_gain: 0.6  # 1/s, how fast a driver takes on the speed that suits the gap
speed_gain: 0.9  # 1/s, how fast a driver takes on the speed of the car ahead
one_way: false  # true: no car hears those behind it
input_weight: 1.0  # per (m/s²)² asked for; 1 m of gap and 1 m/s each cost 1
disturbance: 0.1  # (m/s²)² s, the intensity of a white acceleration of each car
dt: 0.2  # s, the sample time
discretization: euler  # euler (keeps A sparse) or zoh (exact, dense)
feedback: state  # or output: the controller then has only the measurements
sensor_density: 1.0  # the share of the driven cars that report gap and speed, as automated ones do
sensor_noise: 0.01  # m² or (m/s)², the variance of the measurement noise
