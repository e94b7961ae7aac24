"""Reads input that is already tagged, and says which of its layers are which."""
