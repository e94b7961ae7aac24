"""Judges a finished job: its gates, its approval, and its outputs' schema."""
