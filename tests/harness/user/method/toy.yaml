_target_: toys.toy
act: solve
gain: 0.5
signals: null
scales: []
