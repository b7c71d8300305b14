# A power system with published machine models, linearised. It needs twostep[machines].
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.multimachine
case: kundur  # kundur (4 machines), ieee39 (10) or nordic44 (61)
dt: 0.05  # s, the sample time of a zero-order hold
actuator: power  # power on each shaft, or exciter for each voltage reference
cost: states  # states (Q = I), speeds, or swing (speeds and angle differences)
disturbance: states  # states (W = I), or power on each shaft
feedback: state  # or output: the controller then has only rotor angles
sensor_density: 1.0  # the share of the machines whose angle is measured
sensor_noise: 1.0e-6  # rad², the variance of the measurement noise
