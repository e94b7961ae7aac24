"""Private. A module for each format, behind the interface in base.py and listed in registry.py."""
