# The paper's loop: start with a small weight on Delta and raise it until the certificate passes.
defaults:
  - two_step
  - _self_
delta_weight: 0.0
l1_weight: 0.0
escalate: true
