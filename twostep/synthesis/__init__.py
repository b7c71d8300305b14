"""One file per method. Each is `method(plant, locality, *, ...) -> Controller`."""
