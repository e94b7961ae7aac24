"""Trains the CRF and the MEMM."""
