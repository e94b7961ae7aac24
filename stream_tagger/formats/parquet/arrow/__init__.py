"""Between a batch and Arrow's arrays and types, in memory."""
