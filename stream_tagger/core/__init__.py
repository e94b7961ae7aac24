"""Private. The loops over bytes and tokens; knows nothing of files, processes or terminals."""
