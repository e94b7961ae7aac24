"""Private. Where a job's tasks run: in a pool of processes, or on Dask."""
