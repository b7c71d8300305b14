# Two-step synthesis from the best closed loop that the network could deliver, at any size.
_target_: twostep.two_step_informed
order: null  # 2, or the first tap at which a message can arrive
delta_weight: null  # on ‖Delta‖²; null searches for the stable controller of least cost
halo: 4  # the least hops around a tile in its window; windows widen as they need to
workers: 1  # threads for the batches of windows
scheduler: null  # the address of a Dask scheduler, to use its cluster instead
