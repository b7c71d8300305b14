# What a closed loop minimises: any weighted sum of these.
_target_: twostep.Objective
h2: 1.0  # the LQR cost
hinf: 0.0  # the H-infinity norm
l1: 0.0  # the induced L1 norm
actuators: 0.0  # the group penalty that switches actuators off
terms: []  # your own, each with a _target_
