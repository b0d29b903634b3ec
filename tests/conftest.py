import pytest
from hypothesis import settings

import vecore

settings.register_profile("seeded", derandomize=True, max_examples=50, deadline=None, database=None)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=8)
settings.load_profile("seeded")


@pytest.fixture
def texas():
    return vecore.sample("texas_2000")
