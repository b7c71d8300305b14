"""The figures. Each is drawn only where the sweep's data supports it."""
