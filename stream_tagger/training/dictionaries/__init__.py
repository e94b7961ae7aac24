"""Learns from dictionaries of forms: which tags their entries mean, and how far to trust them."""
