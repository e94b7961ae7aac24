"""What every part of a job shares: its options, layers, outputs and signals."""
