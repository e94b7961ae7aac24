"""A pretrained encoder learns the corpus's tags, and labels untagged text for a model to learn."""
