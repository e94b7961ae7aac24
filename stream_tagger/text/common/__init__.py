"""What the passes share: the words that a model knows, and kinds of marks."""
