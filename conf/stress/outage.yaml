# Links are down for good, in both directions. Each link is tried in turn.
_target_: twostep.Stress
kind: outage
level: 1  # links that are down at once
trials: 32  # sets that are drawn, where several links are down and there are more sets than this
seed: 0
