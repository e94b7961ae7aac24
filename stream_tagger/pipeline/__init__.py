"""Private. The producer, the workers and the collector, and what makes a job resumable."""
