"""Parquet. Only format.py may be imported without pyarrow."""
