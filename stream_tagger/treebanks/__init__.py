"""Installs a language: fetches its treebank, trains on it, and stores the model with a card."""
