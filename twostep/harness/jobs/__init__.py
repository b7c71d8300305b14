"""One job: what it is, and how it runs in a process that may crash or hang."""
