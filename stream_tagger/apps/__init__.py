"""Private. Small applications of the public API: the web page and the translator."""
