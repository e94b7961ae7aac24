"""Private. The model file: layout, mapping and checks, the catalogue, and tag sets."""
