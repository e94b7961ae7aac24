"""Tables with raw text in one column: CSV, and TSV with or without quoting."""
