# robust_refined, with a budget that fits the timeouts of the collection and experiment=outside.
defaults:
  - /method/robust_refined@_here_
  - _self_
time_budget_s: 60
