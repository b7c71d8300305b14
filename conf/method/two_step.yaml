# Design the closed loop, then minimise ‖E‖ + delta_weight ‖Delta‖ + l1_weight ‖[Rc; Mc]‖.
defaults:
  - shared/step_one@step_one
  - _self_
_target_: twostep.two_step
horizon: 20
zero_last_tap: true  # the paper's form; false is the textbook's
order: null  # the horizon
delta_weight: 1.0
l1_weight: 1.0
# Each is frobenius, frobenius_squared, l1_induced, l1_columns, l1_norm or l1_entries.
error_norm: frobenius
delta_norm: l1_induced
size_norm: l1_induced
gamma: null  # a hard bound on ‖Delta‖
escalate: false  # raise delta_weight until the stability certificate passes
attempts: 8
delay_weight: 0.0  # an entry of tap k over d hops costs this times e^(d - k)
locality_weight: 0.0  # and this times e^d
terms: []  # your own, each with a _target_
