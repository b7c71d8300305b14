"""From a command line to a plan: the resolved config of each job, and the launcher."""
