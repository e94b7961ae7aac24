"""Private. Turns raw text into sentences of words."""
