"""Adapts a stored model to a few sentences: its scores stay, and a correction is learned on top."""
