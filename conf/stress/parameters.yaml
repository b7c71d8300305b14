# The plant is generated again with other parameters.
_target_: twostep.Stress
kind: parameters
level: 0.1  # each is off by a share that is uniform within this
parameters: null  # their names, as in [door,surface]; null for the plant's physical ones
trials: 32  # plants that are drawn
seed: 0
