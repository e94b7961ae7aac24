"""Private. The model file: layout, writing, mapping and checks."""
