# Delay and locality as prices. With constraint=none, they alone choose the links.
defaults:
  - two_step
  - _self_
order: 2
delay_weight: 0.01
locality_weight: 0.01
