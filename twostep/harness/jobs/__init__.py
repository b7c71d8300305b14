"""Running a sweep: each job in a process that may crash or hang, here or on a cluster."""
