# Only distance is limited: information crosses `hops` hops at once.
_target_: twostep.Locality
hops: 2
speed: null
delay: 0
