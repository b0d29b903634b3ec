"""Short walks. For long ones, see `walk.py`."""

import pytest

from tests.browser.harness import serving
from tests.walk.simulated_browser import SimulatedBrowser
from tests.walk.walk import walk


@pytest.fixture(scope="module")
def address():
    with serving() as (address, _):
        yield address


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 5])
def test_random_actions_change_only_what_they_name(address, seed):
    log = walk(SimulatedBrowser(address), seed, 60)
    assert len({line.partition(":")[0] for line in log}) > 3
