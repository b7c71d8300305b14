# Only speed is limited: information travels `speed` hops a step, to any distance.
_target_: twostep.Locality
hops: null
speed: 1
delay: 0
