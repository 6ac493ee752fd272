"""The records of what each output was made from."""

import itertools
import os

from mmdcop.study.runner.ledger import Ledger, Step


def test_each_output_is_dated_after_its_input_in_any_order_of_the_records(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    set_date, clock = os.utime, itertools.count(1000)
    # It takes no date, since only the owner of a file may set one, and that may be a colleague.
    monkeypatch.setattr(os, "utime", lambda path: set_date(path, (next(clock),) * 2))
    for rules in itertools.permutations("abc"):
        results = tmp_path / "".join(rules)
        results.mkdir()
        chain = [results / name for name in ("source", *rules)]
        for age, path in enumerate(chain):
            path.write_text(path.name)
            set_date(path, (100 - age,) * 2)
        for rule, (source, output) in zip(rules, itertools.pairwise(chain), strict=True):
            Step(results, rule, "", "key", "tables", "", "").write_record([source], [output])
        Ledger(results).renew_signal([], tmp_path)
        dates = [path.stat().st_mtime for path in chain]
        assert dates == sorted(dates)
