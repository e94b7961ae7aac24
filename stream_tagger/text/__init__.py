"""Private. Turns raw text into sentences of words; tokeniser.pyx has the row of passes."""
