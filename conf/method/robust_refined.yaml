# Descent on the exact cost under the job's stress, as in stress=lost.
_target_: twostep.robust_refined
order: null  # adds taps while that pays
worst: false  # true minimises the worst of the plants and outages, and not their mean
draws: 16  # plants that are drawn for the design; the score draws others
time_budget_s: 300  # return the best so far after about this long; null for no limit
max_iterations: 2000
tolerance: 1.0e-5
min_decay_rate: null  # of every mode, per unit of plant.dt or else per step
