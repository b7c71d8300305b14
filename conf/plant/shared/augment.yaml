# The keys of every plant that add states to it. See docs/field.md. Indices count from 0.
input_delay: 0  # steps: one number, or one for each input
integrators: null  # the states that a constant disturbance must leave no error, as in [2,5]
integrator_weight: 1.0  # the cost of each sum, squared
coloured_noise: null  # the states that get a slow disturbance, as in [0]
coloured_pole: 0.9  # it keeps this share of itself from step to step
coloured_variance: 1.0  # of the white noise that drives it
