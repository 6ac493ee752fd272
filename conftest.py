"""Mark the quick part of the tests, which `pytest -m quick` runs."""

import pytest

# These start Snakemake or workers many times, or simulate at length.
SLOW = (
    "tests/released",
    "tests/test_recipes.py",
    "tests/multivariate",
    "tests/estimators/test_reference.py",
    "tests/files/test_random_layouts.py",
    "tests/inference/test_intervals.py",
    "tests/mmd/test_solvers.py",
    *(
        f"tests/study/test_{name}.py"
        for name in (
            *("console", "figures", "keys", "nothing_hidden", "outcomes", "page", "parallel"),
            *("profiles", "slow_estimators", "snakemake_flags", "user_code", "workflow"),
            *("simulation", "worst_case", "columns", "common", "compact", "comparisons"),
            *("findings", "answers"),
        )
    ),
)


def pytest_collection_modifyitems(items):
    for item in items:
        if not item.nodeid.startswith(SLOW) and not {"slurm", "accuracy"} & set(item.keywords):
            item.add_marker(pytest.mark.quick)
