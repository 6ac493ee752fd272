"""Work through large arrays a piece at a time."""

CACHED_POINTS = 2**14  # arrays of this size stay in the processor's cache


def row_blocks(rows: int, n: int, points: int = CACHED_POINTS) -> list[slice]:
    """Cut rows of n points into blocks of about `points` points."""
    size = max(1, points // n)
    return [slice(start, min(start + size, rows)) for start in range(0, rows, size)]
