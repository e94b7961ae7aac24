"""XML and TEI. The producer parses it into passages of text, which the workers tag."""
