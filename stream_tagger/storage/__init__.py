"""Private. Finds, decompresses, decodes, cuts and scans corpora."""
