"""Turns the tags that a search chose into layers, and finds the lemmas."""
