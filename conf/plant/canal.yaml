# An irrigation canal: pools in a row, each with a delayed gate, an integrator and an offtake.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.canal
n: 5  # pools
gain: 0.2  # the rise of a level in a step, for a unit of flow
travel: 3  # steps from a gate to the end of its pool
offtake_pole: 0.95  # an offtake keeps this share of itself from step to step
offtake_variance: 0.1  # of the white noise that drives it
disturbance: 0.01  # the variance of the white noise on a level
integral_weight: 0.01  # the cost of the summed level, squared
input_weight: 1.0  # that of the flow
dt: 60.0  # s, the sample time to record
feedback: state  # or output: the controller then measures only the levels
sensor_noise: 0.01  # the variance of the measurement noise
