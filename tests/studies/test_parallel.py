import math
import multiprocessing
import os
import time

import pytest

from windscout.studies.parallel import ordered_map


@pytest.mark.parametrize("workers", [1, 2])
def test_answers_come_in_the_order_of_the_items(workers):
    assert list(ordered_map(math.sqrt, [9, 1, 4, 16], workers)) == [3, 1, 2, 4]


def test_an_error_reaches_the_caller_and_ends_the_work_under_way():
    with pytest.raises(ValueError, match="non-negative"):
        list(ordered_map(time.sleep, [-1, 3600, 3600], 2))
    assert not multiprocessing.active_children()


def test_a_killed_process_is_a_failure_of_the_machine():
    with pytest.raises(OSError, match="killed"):
        list(ordered_map(os._exit, [1, 1], 2))
