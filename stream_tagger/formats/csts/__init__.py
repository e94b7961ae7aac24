"""CSTS."""
