this_run.track("summaries", "page", lambda _: (study.as_typed, study.config.style))

# The page links to these tables too, if the run has them.
FURTHER_TABLES = {path.stem: path for path in TABLES if path.stem not in PLANS}


# One job writes all these small files, as starting Python takes longer than any of them.
rule summaries:
    input:
        tables=tables_of(PLANS),
        estimates=estimates_of(PLANS),
        further=list(FURTHER_TABLES.values()),
        signal=this_run.signal("summaries"),
    output:
        page=report(RESULTS / "claims.md", caption="../report/claims.rst", category="Verdicts"),
        table=report(RESULTS / "claims.csv", caption="../report/claims.rst", category="Verdicts"),
        provenance=report(
            RESULTS / "provenance.yaml", caption="../report/provenance.rst", category="Run"
        ),
        config=RESULTS / "config.yaml",
        reference=RESULTS / "reference.csv",
        jobs=RESULTS / "jobs.csv",
        overview=RESULTS / "overview.json",
    log:
        LOGS / "summaries.log",
    # It takes as long as several figures, which can then fill the other cores.
    priority: 2
    conda:
        own_environment
    threads: 1
    resources:
        mem_mb=megabytes(1500),
        runtime=lambda wildcards, attempt: minutes(
            sum(experiment.fits for experiment in study.experiments.values()) / 1e6, attempt
        ),
    params:
        study=this_study,
        plans=lambda wildcards, output: PLANS,
        further=lambda wildcards, output: list(FURTHER_TABLES),
        step=this_run.step("summaries"),
    script:
        "../scripts/summaries.py"


this_run.track("page", "page", lambda _: (list(SOURCES), GALLERY))


# The page and the report are made from one description, and only when all that they show is current.
rule page:
    input:
        TABLES,
        PLOT_TABLES,
        overview=rules.summaries.output.overview,
        exhibits=[RESULTS / "parts" / f"{name}.json" for name in [*SOURCES, *GALLERY]],
        pictures=PICTURES,
        signal=this_run.signal("page"),
    output:
        page=this_run.page.path,
        report=this_run.page.report,
        sections=[RESULTS / "sections" / f"{name}.tex" for name in PLANS],
        figures=[RESULTS / "floats" / "figures" / f"{name}.tex" for name in [*SOURCES, *GALLERY]],
        tables=[RESULTS / "floats" / "tables" / f"{name}.tex" for name in SOURCES],
        pictures=[RESULTS / "figures" / path.name for path in PICTURES],
    log:
        LOGS / "page.log",
    localrule: True
    conda:
        own_environment
    params:
        step=this_run.step("page"),
    script:
        "../scripts/page.py"
