"""Private. Gives a batch its tags: the word cache, features, scorers, lattice and search."""
