"""Private. What a job keeps in its output folder, so that it can be skipped or resumed."""
