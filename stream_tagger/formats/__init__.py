"""Private. The formats, behind the interface in common/base.py and listed in registry.py."""
