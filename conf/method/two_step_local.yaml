# Two-step synthesis with nothing global in it: one small least-squares problem a column.
_target_: twostep.two_step_local
order: 2
delta_weight: 0.1  # on ‖Delta‖², whose rows are weighted by the diagonal of Q
ridge: 0.0  # on the squares of the entries
l1_weight: 0.0  # on their absolute values, for sparsity
halo: 4  # hops around a tile that its Riccati equation sees; slow plants need more
tile: 16  # nodes in a tile
escalate: true  # raise delta_weight until the stability certificate passes
attempts: 6
workers: 1  # threads for the batches of windows
scheduler: null  # the address of a Dask scheduler, to use its cluster instead
