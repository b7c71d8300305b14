# Every entry of the model is wrong, even a 1 in a delay line. Try stress=parameters first.
_target_: twostep.Stress
kind: mismatch
level: 0.05  # each entry of A, B and C is off by a share that is uniform within this
trials: 32  # plants that are drawn
seed: 0
