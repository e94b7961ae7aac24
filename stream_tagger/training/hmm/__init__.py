"""Trains hidden Markov models and the baselines."""
