# two_step of order 2 from the LQR closed loop, which exists where no FIR one does.
defaults:
  - two_step
  - _self_
order: 2
step_one:
  source: riccati
