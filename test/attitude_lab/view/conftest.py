import pytest
from support import write


@pytest.fixture
def nimble():
    """The file of a spacecraft that slews in about two seconds, and flies until it is stopped."""
    wheels = {"axes": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "spin_inertia": 0.01, "max_speed": 1000}
    return write(
        {
            "duration": 600,
            "period": 0.05,
            "spacecraft": {"inertia": [1.0, 1.2, 0.8]},
            "actuators": {"wheels": wheels},
            "controller": {"type": "mrp_feedback", "k": 60, "p": 7},
        }
    )
