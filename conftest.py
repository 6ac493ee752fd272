"""Mark the quick part of the tests, which `pytest -m quick` runs."""

import pytest

# These start Snakemake or workers many times, or simulate at length.
SLOW = ()


def pytest_collection_modifyitems(items):
    for item in items:
        if not item.nodeid.startswith(SLOW) and not {"slurm", "accuracy"} & set(item.keywords):
            item.add_marker(pytest.mark.quick)
