"""An independent plant: EPA SWMM."""

import pytest

from benchmarks.swmm import CASES, MAINS, differences, duty_differences


@pytest.mark.parametrize("name", CASES)
def test_starts_run_time_and_volume_agree_with_swmm(name):
    assert differences(name, 2) == pytest.approx({"starts": 0, "run_s": 0, "pumped_m3": 0}, abs=2)


@pytest.mark.parametrize("main", MAINS)
def test_duty_points_of_one_to_three_pumps_agree_with_swmm(main):
    assert duty_differences(main) == pytest.approx([0] * 12, abs=1)
