"""What a sweep leaves on disk, and how its records read as a table."""
