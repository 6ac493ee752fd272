"""A case on each side of each threshold by which a code is found."""

import numpy as np
import pytest

from mmdcop.data.codes import find_codes
from mmdcop.data.witnesses import Witnesses

EVEN = np.linspace(10, 11, 200)  # its range is 1


def codes_in(*parts):
    return find_codes(np.concatenate(parts).astype(float)[:, None], [0])


def test_up_to_four_codes_lie_side_by_side():
    scale = np.repeat([1, 2, 3, 4, 5], 100)
    assert codes_in(scale, np.repeat([96, 97, 98, 99], 5))[0].values == (99, 98, 97, 96)
    assert not codes_in(scale, np.repeat([95, 96, 97, 98, 99], 5))


def test_a_value_that_is_not_far_needs_five_rows():
    assert codes_in(EVEN, [11.8] * 5) and not codes_in(EVEN, [11.8] * 4)


def test_a_lone_value_is_a_finding_beyond_twenty_ranges():
    assert codes_in(EVEN, [11 + 21]) and not codes_in(EVEN, [11 + 19])


def test_a_lone_value_is_certain_beyond_a_million_ranges():
    beyond, within = (codes_in(EVEN, [gap])[0] for gap in (1.1e6, 0.9e6))
    assert beyond.is_certain and not within.is_certain


def test_a_code_lies_four_points_from_a_scale():
    scale = np.repeat([1, 2, 3, 4, 5], 100)
    assert codes_in(scale, [9] * 20) and not codes_in(scale, [8] * 20)


def test_minus_one_is_a_code_only_beside_a_fine_scale():
    fine, coarse = (np.repeat(np.arange(points), 10) for points in (21, 20))
    assert codes_in(fine, [-1] * 20) and not codes_in(coarse, [-1] * 20)


def verdict_on(levels):
    """Of rows that are cut off at the top of a column, and have these levels in its witness."""
    others = np.linspace(0, 1, 1000)
    first = np.append(others, np.full(len(levels), 99))
    values = np.column_stack([first, np.append(others, levels)])
    return Witnesses(values, values == 99).on(0, np.flatnonzero(first == 99), True).name


def test_rows_that_are_nearly_all_cut_off_elsewhere_share_a_cause():
    assert verdict_on([99] * 18 + [0.5] * 2) == "SHARED" != verdict_on([99] * 17 + [0.5] * 3)


def test_a_witness_needs_three_rows():
    assert (verdict_on([0.01] * 3), verdict_on([0.01] * 2)) == ("ORDINARY", "NONE")


def test_a_witness_must_be_three_standard_errors_off():
    """The mean rank of nine rows has a standard error of 0.097."""
    assert (verdict_on([0.81] * 9), verdict_on([0.77] * 9)) == ("EXTREME", "NONE")


@pytest.mark.parametrize(("level", "said"), [(0.735, "EXTREME"), (0.715, "ORDINARY")])
def test_rows_are_extreme_from_halfway_to_the_nearest_tenth(level, said):
    """The top tenth of the other rows has a mean rank of 0.95."""
    assert verdict_on([level] * 40) == said
