"""Private. The formats' loops over bytes and tokens."""
