"""Private. A scorer for each type of model. Each fills the lattice that one search runs over."""
