"""The stages that a shard passes through: producer, worker, collector and writer."""
