"""Private. Counts, the metrics that follow from them, and the statistics' shape."""
