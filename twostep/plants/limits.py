"""How large a plant may be. Readers check what a header declares before they allocate."""

MAX_STATES = 20_000_000
