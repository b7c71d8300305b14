# Every node hears every other at once.
_target_: twostep.Locality
hops: null
speed: null
delay: 0
