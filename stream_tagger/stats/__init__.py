"""Private. Counts, and the metrics, reports and experiments made of them."""
