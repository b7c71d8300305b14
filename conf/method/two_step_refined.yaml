# two_step_local, then descent on the true infinite-horizon cost over the same support.
_target_: twostep.two_step_refined
order: 2
delta_weight: 0.1  # of the start
halo: 4  # likewise
max_iterations: 2000
tolerance: 1.0e-6  # stop once ten iterations lower the cost by less than this share
