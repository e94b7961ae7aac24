"""The pass that makes words of tokens, and splits those that are several."""
