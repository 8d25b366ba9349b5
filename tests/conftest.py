import os

import pytest
from hypothesis import HealthCheck, settings

from false_bounds import take_false_bounds

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_false_bound():
    yield
    assert take_false_bounds() == []
