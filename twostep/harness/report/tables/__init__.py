"""What the tables say, and how each format spells it."""
