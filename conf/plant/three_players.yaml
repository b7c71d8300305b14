# Three unstable players in a row, each of which measures its own state a step late, with noise.
_target_: twostep.three_players
