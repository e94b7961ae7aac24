"""Learns what the passes in text/ read."""
