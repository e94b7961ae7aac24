"""The parts of a Parquet file: its footer, schema, pages and encodings."""
