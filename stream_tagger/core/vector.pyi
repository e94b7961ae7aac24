from .memory import Array

VECTOR_CODE: str

def count_newlines(data: Array) -> int: ...
