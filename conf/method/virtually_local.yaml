# Minimise H2² + delta_weight ‖Delta‖ on the support.
_target_: twostep.virtually_local
horizon: 20
order: null  # the horizon
delta_weight: 1000.0
delta_norm: l1_induced
terms: []  # your own, each with a _target_
