"""Vertical text, and VRT."""
