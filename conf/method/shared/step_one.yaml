# Where a two-step method gets its desired closed loop.
defaults:
  - objective@objective
  - _self_
_target_: twostep.StepOne
source: fir  # fir, riccati, informed, gain (K in the file at path) or taps (Phi_x and Phi_u, likewise)
path: null
locality:  # how far a disturbance may spread; `constraint` binds the controller alone
  _target_: twostep.Locality
  hops: null
  speed: null
  delay: 0
