"""Seeded property tests. FUZZ=100 tries a hundred times as many cases, and new ones at each run."""

import os

from hypothesis import HealthCheck, settings

FUZZ = int(os.environ.get("FUZZ", "0"))
SEEDED = settings(
    max_examples=300 * (FUZZ or 1),
    derandomize=not FUZZ,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
