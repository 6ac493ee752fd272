this_run.track("aggregate", "tables", table_settings)


rule aggregate:
    input:
        fits=lambda wildcards: [RESULTS / job.file for job in PLANS[wildcards.name]],
        signal=this_run.signal("aggregate"),
    output:
        estimates=RESULTS / "estimates" / "{name}.parquet",
        table=report(
            RESULTS / "tables" / "{name}.csv",
            caption="../report/experiment.rst",
            category="Tables",
        ),
        times=RESULTS / "times" / "{name}.csv",
    log:
        LOGS / "aggregate" / "{name}.log",
    wildcard_constraints:
        name=one_of(PLANS),
    # Figures wait for these, so each goes as soon as it can.
    priority: 10**6
    conda:
        own_environment
    threads: 1
    resources:
        mem_mb=megabytes(1500),
        runtime=lambda wildcards, attempt: minutes(
            study.experiments[wildcards.name].fits / 1e6, attempt
        ),
    params:
        study=this_study,
        step=this_run.step("aggregate"),
    script:
        "../scripts/aggregate.py"


this_run.track("best_gamma", "tables", lambda _: GAMMA_EXPERIMENTS)


rule best_gamma:
    input:
        tables=tables_of(GAMMA_EXPERIMENTS),
        signal=this_run.signal("best_gamma"),
    output:
        report(
            RESULTS / "tables" / "best_gamma.csv",
            caption="../report/best_gamma.rst",
            category="Tables",
        ),
    log:
        LOGS / "best_gamma.log",
    localrule: True
    conda:
        own_environment
    params:
        step=this_run.step("best_gamma"),
    script:
        "../scripts/best_gamma.py"


this_run.track("summaries", "figures", lambda _: (study.as_typed, code_version("page")))


# One job writes all these small files, as starting Python takes longer than any of them.
rule summaries:
    input:
        tables=tables_of(PLANS),
        estimates=estimates_of(PLANS),
        timing=tables_of(["timing"] if study.timed else []),
        signal=this_run.signal("summaries"),
    output:
        COMPACT_TABLES,
        tables_of(study.plot_tables),
        page=report(RESULTS / "claims.md", caption="../report/claims.rst", category="Verdicts"),
        table=report(RESULTS / "claims.csv", caption="../report/claims.rst", category="Verdicts"),
        provenance=report(
            RESULTS / "provenance.yaml", caption="../report/provenance.rst", category="Run"
        ),
        config=RESULTS / "config.yaml",
        reference=RESULTS / "reference.csv",
        draft=this_run.page.draft,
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
        step=this_run.step("summaries"),
    script:
        "../scripts/summaries.py"
