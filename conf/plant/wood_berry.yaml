# Wood and Berry's distillation column: two compositions, with dead times of 1 to 7 samples.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.wood_berry
