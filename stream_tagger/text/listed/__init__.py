"""The forms of a user's lexicon, and the pass that keeps each of them one word."""
