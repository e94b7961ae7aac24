"""The pass that cuts spans into tokens at their marks."""
