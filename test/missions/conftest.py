import pytest


@pytest.fixture
def plain(monkeypatch):
    """Runs the loop uncompiled, which for a few hundred steps is far quicker."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
