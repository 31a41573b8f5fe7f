"""An independent plant: EPA SWMM."""

import pytest

from benchmarks.swmm import CASES, differences


@pytest.mark.parametrize("name", CASES)
def test_starts_run_time_and_volume_agree_with_swmm(name):
    assert differences(name, 2) == pytest.approx({"starts": 0, "run_s": 0, "pumped_m3": 0}, abs=2)
