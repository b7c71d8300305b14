defaults:
  - two_step_low_order
  - _self_
terms:
  - _target_: peak_gain.peak_gain
    weight: 2.0
