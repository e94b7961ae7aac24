"""Private. Splits, cross-validation, learning curves, domains and sweeps."""
