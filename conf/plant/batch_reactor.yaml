# The unstable batch reactor of networked control, with a node for each of its two loops.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.batch_reactor
dt: 0.05  # the sample time of a zero-order hold
feedback: output  # or state
