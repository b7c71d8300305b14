# The LQR gain, cut to the support of tap 1.
_target_: twostep.lqr_truncated
