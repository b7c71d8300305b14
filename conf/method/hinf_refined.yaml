# Descent on hinf_norm² + h2_weight * lqr_cost over the support, from the least LQR cost.
_target_: twostep.hinf_refined
order: null  # 2, or the first at which a message can arrive
h2_weight: 0.0  # 0 for the H-infinity norm alone
max_iterations: 2000
tolerance: 1.0e-4  # about the share of the objective that may be left ungained
