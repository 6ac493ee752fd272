import argparse
import sys

from benchmarks import command, library, models, real_data, study

SUITES = {
    module.__name__.split(".")[-1]: module.measure
    for module in (library, real_data, models, command, study)
} | {"jobs": study.measure_jobs}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("suites", nargs="*", help=f"among {', '.join(SUITES)}; by default, all")
names = parser.parse_args().suites or list(SUITES)
if not set(names) <= SUITES.keys():
    parser.error(f"the suites are {', '.join(SUITES)}")

missed = False
for name in names:
    for what, value, goal, unit in SUITES[name]():
        verdict = "" if goal is None else f"goal {goal:.3g}: {'met' if value <= goal else 'MISSED'}"
        missed |= verdict.endswith("MISSED")
        print(f"{what:72}{value:9.3g} {unit:3} {verdict}", flush=True)
sys.exit(missed)
