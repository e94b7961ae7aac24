"""Learns classes of words from untagged text."""
