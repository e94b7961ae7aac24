"""The interface of a format, and what several formats share."""
