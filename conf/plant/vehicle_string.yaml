# Levine and Athans's string of vehicles, with the weights of the CAREX benchmarks.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.vehicle_string
n: 20  # vehicles
dt: 0.1  # the sample time of a zero-order hold
feedback: state  # or output: the controller then has only the gaps
