"""Measures stream-tagger and its peers side by side. Run `make bench`."""
