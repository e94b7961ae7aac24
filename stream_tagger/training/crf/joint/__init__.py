"""Trains feature models for large tag sets, whose tags share weights through their parts."""
