"""Plant generators and file readers."""
