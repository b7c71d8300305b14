# The cheapest controller within limits on the RMS of each input.
_target_: twostep.rms_limited
input_rms: ???  # one limit, or a list with one for each input and null for none
order: null  # adds taps while the gap is open
gap: 1.0e-4  # stop once the cost is within this share of the bound for these limits
time_budget_s: 300  # return the best so far after about this long; null for no limit
