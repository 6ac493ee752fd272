import json
import re

import jsonschema
import pytest
import yaml

from mmdcop.study.analysis.table import Table
from mmdcop.study.config import ConfigError, json_schema, load, reading, schema
from mmdcop.study.config.plot_keys import TableKeys
from mmdcop.study.fitting.plan import plan
from mmdcop.study.populations import outliers
from tests.helpers import CONFIG, CONFIG_MANUAL, ROOT, study_with


def experiment(keys):
    return f"only: x\nexperiments: {{x: {{{keys}}}}}"


def frank(keys):
    return experiment(f"family: frank, tau: 0.5, {keys}")


def case(name):
    return (ROOT / "tests" / "cases" / f"{name}.yaml").read_text()


def keys_of(study):
    return {job.key for each in study.experiments.values() for job in plan(each)}


def test_the_default_is_the_whole_study():
    counts = {}
    for name, each in list(load(CONFIG).experiments.items())[:7]:
        solvers = Table.of_settings(each).frame["solver"]
        counts[name] = (solvers == "descent").sum() * each.replications
        assert (solvers == "exact").sum() == (solvers == "descent").sum()
    assert list(counts.values()) == [378_000, 168_000, 48_000, 2_006_400, 950_400, 140_800, 800]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sead: 1", "top level: unknown key 'sead'. Did you mean 'seed'?"),
        (frank("epsilom: 0"), "experiments.x: unknown key 'epsilom'. Did you mean 'epsilon'?"),
        (
            "outliers:\n  a: {point: [0, 0]}\n  a: {point: [1, 1]}",
            "outliers.a: duplicate key, on lines 2 and 3",
        ),
        (
            frank("outliers: topleft, epsilon: 0.1"),
            "x.outliers: unknown scenario 'topleft'. Did you mean 'top_left'?",
        ),
        (
            frank("outliers: uniform, epsilon: [0, 5]"),
            "x.epsilon: 5 is not a share, in [0, 1). For 5 %, write 0.05.",
        ),
        (frank("epsilon: 0.1"), "x.outliers: epsilon > 0 needs a scenario"),
        (frank("outliers: uniform"), "add `epsilon`"),
        (
            experiment("family: clayton, tau: -0.5"),
            "x.tau: tau = -0.5 is outside the range of clayton, [0, 1)",
        ),
        (
            experiment("family: gausian, tau: 0"),
            "x.family: unknown family 'gausian'. Did you mean 'gaussian'?",
        ),
        (experiment("tau: 0"), "x.family: this key is required"),
        (experiment("family: marshall_olkin, tau: 0.5, estimators: cml"), "has no density"),
        (
            "outliers: {a: {box: {u: [0, 1.2], v: [0, 1]}}}",
            "outliers.a.box.u: 1.2 is outside the unit square",
        ),
        ("outliers: {a: {label: A}}", "outliers.a: give one shape"),
        ("outliers: {a: {function: 'math:nope'}}", "outliers.a.function: 'math:nope' failed"),
        (
            "outliers: {a: {mixture: [{weight: -1, point: [0, 0]}]}}",
            "a.mixture.weight: Input should be greater",
        ),
        ("outliers: {all: {point: [0, 0]}}", "the name 'all' is taken"),
        (frank("n: []"), "x.n: the grid is empty"),
        (frank("gamma: {from: 1, to: 0.5, step: 0.1}"), "x.gamma: the grid is empty"),
        (frank("gamma: {from: 0, to: 1, step: 1e-12}"), "the limit is 10,000"),
        (frank("gamma: 500"), "gamma = 500 is outside"),
        (frank("n: 1e7"), "x.n: 1e7 is not a whole number from 5 to 1,000,000"),
        (
            frank("n: {from: 10, to: 9000, step: 1}, gamma: {from: 1, to: 2, step: 0.01}"),
            "the limit is 500,000",
        ),
        (frank("plot: {x: epsilom}"), "x.plot.x: unknown column"),
        (frank("plot: {where: {n: 7}}"), "x.plot.where: unknown n"),
        (
            frank("n: 50, intervals: {method: subsampling, subsample_size: 60}"),
            "x.intervals: subsample_size",
        ),
        ("experiments: {'../x; rm': {family: frank, tau: 0}}", "is not allowed"),
        ("experiments: {Timing: {family: frank, tau: 0}}", "is taken"),
        ("estimators: {cml: {gamma: 1}}", "estimators.cml: only method mmd takes gamma"),
        ("estimators: {cml: {color: bleu}}", "'bleu' is not a colour"),
        ("skip: familes", "skip: unknown experiment 'familes'. Did you mean 'families'?"),
        ("seed: 1\nonly: [a, b\nskip: c\n\n", "line 2: this is not valid YAML"),
        ("estimators:\n\tcml: {}", "line 2: this is not valid YAML: while scanning"),
        (case("colon"), "line 5: this is not valid YAML: mapping values are not allowed here. Put"),
        (case("indent"), "line 5: `family` needs more indentation, to lie under `e:`"),
        ("experiments:\nx: {family: frank}", "line 2: `x` needs more indentation"),
        (case("alias"), "the limit of 100,000 values"),
        ("outliers: {a: " + "{mixture: [" * 460 + "]}" * 460 + "}", "over 100 deep"),
        ("experiments:\n  x:\n    family: clayton, gumbel", "brackets, [clayton, gumbel]"),
        (experiment("family: clayton, gumbel"), "A list needs [brackets]"),
        ("estimators:\n  cml:\n    color: #0072B2", 'put quotes around it: "#0072B2"'),
        ("experiments:\n  families:\n    n: 500\n    tau: x", "mine.yaml, line 4)"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_names_its_key(tmp_path, text, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        study_with(tmp_path, text)


def test_forms_that_people_type(tmp_path):
    clean = study_with(
        tmp_path,
        experiment(
            "family: gaussian, tau: 0.5, outliers: top_left, epsilon: [0.001, 0.05], gamma: 1"
        ),
    )
    typed = experiment(
        "family: Gaussian, tau: '.50', outliers: Top-Left, epsilon: [1e-3, 5%], gamma: [1.0, 1]"
    )
    (tmp_path / "typed.yaml").write_bytes(typed.replace("\n", "\r\n").encode("utf-8-sig"))
    overrides = {"seed": "2022", "experiments": {"x": {"n": "1e3"}}}
    assert keys_of(load(CONFIG, tmp_path / "typed.yaml", overrides=overrides)) == keys_of(clean)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "cp1252", "utf-8-sig"])
def test_any_ordinary_encoding(tmp_path, encoding):
    (tmp_path / "a.yaml").write_bytes("estimators: {cml: {label: Größe €}}\r\n".encode(encoding))
    study = load(CONFIG, tmp_path / "a.yaml")
    assert study.config.estimators["cml"].label == "Größe €"
    assert bool(study.notices) == (encoding == "cp1252")


def test_comments_and_bare_headings_change_nothing(tmp_path):
    for text in ("# nothing yet\n", "timing:\nexperiments:\n"):
        assert study_with(tmp_path, text).config == load(CONFIG).config
    assert not study_with(tmp_path, "timing: null").timed


@pytest.mark.parametrize("output", ["2024.10", "007", "a: b #1", "no"])
def test_the_command_line_is_read_as_typed(output):
    entries = [f"output={output}", "timing=null", "only=[families]"]
    study = load(CONFIG, overrides=reading.from_command_line(entries))
    assert (study.config.output, study.timed, [*study.experiments]) == (output, False, ["families"])


def test_notices(tmp_path):
    assert load(CONFIG).notices == ()
    inherited, *_ = study_with(tmp_path, case("silent")).notices
    assert inherited == "sample_size inherits from the paper's config: outliers, epsilon"
    warning, *_ = study_with(tmp_path, case("small_epsilon")).notices
    assert "ε = 0.005 or 0.01 gives no outliers; ε = 0.03 or 0.05 gives 2 outliers" in warning


def test_the_json_schema_is_current_and_checks_keys():
    text = (ROOT / "config" / "schema.json").read_text()
    assert text.strip() == json_schema.as_text()
    validator = jsonschema.Draft202012Validator(json.loads(text))
    files = [path.read_text(encoding="utf-8") for path in CONFIG.parent.glob("*.yaml")]
    for example in files + re.findall(r"```yaml\n(.*?)```", CONFIG_MANUAL, re.DOTALL):
        validator.validate(yaml.safe_load(example))
    for keys in ("epsilom: 0", "kernel: [gausian]", "n: 2", "gamma: {form: 1}", "tau: high"):
        assert not validator.is_valid(yaml.safe_load(experiment(keys)))


def test_a_range_yields_exactly_its_values():
    assert load(CONFIG).config.experiments["families"].epsilon == tuple(k / 400 for k in range(21))


def test_a_users_file_replaces_shapes_and_keeps_labels_as_typed(tmp_path):
    scenarios = study_with(
        tmp_path, "outliers: {uniform: {point: [0, 1]}, clayton: null, diagonal: {label: 1.10}}"
    ).config.outliers
    assert (scenarios["uniform"].box, scenarios["uniform"].label) == (None, "Uniform")
    assert "clayton" not in scenarios
    assert scenarios["diagonal"].label == "1.10"


def test_only_what_changed_is_refitted(tmp_path):
    before = keys_of(load(CONFIG))

    def new_jobs(text):
        study = study_with(tmp_path, text)
        return [
            j.description
            for e in study.experiments.values()
            for j in plan(e)
            if j.key not in before
        ]

    assert new_jobs("outliers: {uniform: {label: Flat}}\nestimators: {cml: {color: red}}") == []
    assert new_jobs("outliers: {dot: {point: [0, 1]}}") == [
        "outlier_types, gaussian, dot, by cml, itau, mmd_identity, mmd_probit"
    ]
    assert new_jobs("outliers: {uniform: {box: {u: [0, 0.9], v: [0, 1]}}}") == [
        "outlier_types, gaussian, uniform, by cml, itau, mmd_identity, mmd_probit"
    ]
    assert len(new_jobs("seed: 1")) == len(before)


def test_a_million_replicates_need_no_more_memory(tmp_path):
    few, many = (
        plan(study_with(tmp_path, frank(f"replications: {r}")).experiments["x"]) for r in (9, 10**6)
    )
    assert sum(len(task.replicates) for job in many for task in job.job.tasks) == 10**6
    assert many[0].megabytes(1) == few[0].megabytes(1) < 2000


def test_every_key_is_documented():
    blocks = [schema.Config, schema.Scenario, schema.EstimatorBlock, schema.ExperimentBlock]
    blocks += [
        schema.Intervals,
        schema.Plot,
        schema.MeasureBlock,
        TableKeys,
        schema.Timing,
        schema.Test,
        outliers.Component,
        outliers.FromCopula,
    ]
    assert [
        key
        for block in blocks
        for name, field in block.model_fields.items()
        if f"`{(key := field.alias or name)}`" not in CONFIG_MANUAL
    ] == []
