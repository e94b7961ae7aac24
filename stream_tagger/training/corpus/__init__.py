"""Reads annotated corpora for training."""
