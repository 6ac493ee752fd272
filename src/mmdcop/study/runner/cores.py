"""Decide how many of a machine's cores each fitting job takes."""

import heapq
from collections.abc import Mapping

from mmdcop.study.fitting.plan import PlannedJob

# A job is split while a worker of it would run for longer than this share of a core's work.
LONGEST_IF_ALL_START = 1.5  # with a core for every job, only one that would end well after the rest
LONGEST_IF_SOME_WAIT = 1.0  # else one that would end after the rest, though it starts first


def share_cores(
    jobs: Mapping[str, PlannedJob], seconds: Mapping[str, float], cores: int
) -> dict[str, int]:
    """Give the threads of each job that has these seconds to run, by its key.

    Each worker takes time to start, so a job gets more than one only if cores would else be idle.
    """
    threads = dict.fromkeys(seconds, 1)
    idle = cores - len(threads)
    share = LONGEST_IF_ALL_START if idle >= 0 else LONGEST_IF_SOME_WAIT
    too_long = share * sum(seconds.values()) / cores
    longest_first = [(-each, key) for key, each in seconds.items()]
    heapq.heapify(longest_first)
    while longest_first and (idle > 0 or -longest_first[0][0] > too_long):
        _, key = heapq.heappop(longest_first)
        if threads[key] < min(cores, jobs[key].most_threads(seconds[key])):
            threads[key] += 1
            idle -= 1
            heapq.heappush(longest_first, (-seconds[key] / threads[key], key))
    return threads
