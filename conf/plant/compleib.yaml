# A decentralised plant of COMPleib. It needs: pip install --no-deps controlgym==1.0.0
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.compleib
case: dis1  # dis1, dis5 or psm
dt: null  # the sample time of a zero-order hold, by default 0.1; dis5 is discrete already
feedback: state  # or output: the controller then has only the measurements
