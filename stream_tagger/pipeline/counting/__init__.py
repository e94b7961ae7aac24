"""Frequency lists: workers count their chunks, and the collector adds the counts up."""
