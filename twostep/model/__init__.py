"""Plain data: plant, network, support, taps and controller."""
