"""Tables whose first column is a time that never falls."""

from attitude_control.kernel import Array, kernel


@kernel
def row_at(rows: Array, time: float) -> int:
    """The index of the last row that has begun by this time; 0 if none has."""
    low, high = 0, len(rows)
    while high - low > 1:
        middle = (low + high) // 2
        if rows[middle, 0] <= time:
            low = middle
        else:
            high = middle
    return low
