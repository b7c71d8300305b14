# Tap k may link nodes d hops apart when d <= hops and d <= speed * max(0, k - delay).
_target_: twostep.Locality
hops: 2
speed: 1
delay: 0  # at 0, tap 1 reads a neighbour's current state
