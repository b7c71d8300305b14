# Three unstable players in a row, each of which measures its own state a step late, with noise.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.three_players
feedback: output  # or state, in which each player knows its own state at once
