"""The pass that finds where sentences end."""
