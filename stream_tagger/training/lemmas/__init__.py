"""Learns lemmas, and the rules that find new ones."""
