_target_: proportional.proportional
gain: 0.5
