localrules:
    best_gamma,


rule aggregate:
    input:
        fits=lambda wildcards: [RESULTS / job.file for job in PLANS[wildcards.name]],
        signal=signal_of("aggregate"),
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
        study=study,
        step=step_of("aggregate"),
    script:
        "../scripts/aggregate.py"


rule best_gamma:
    input:
        tables=tables_of(GAMMA_EXPERIMENTS),
        signal=signal_of("best_gamma"),
    output:
        report(
            RESULTS / "tables" / "best_gamma.csv",
            caption="../report/best_gamma.rst",
            category="Tables",
        ),
    log:
        LOGS / "best_gamma.log",
    conda:
        own_environment
    params:
        step=step_of("best_gamma"),
    script:
        "../scripts/best_gamma.py"


# One job writes all these small files, as starting Python takes longer than any of them.
rule summaries:
    input:
        tables=tables_of(PLANS),
        estimates=estimates_of(PLANS),
        signal=signal_of("summaries"),
    output:
        COMPACT_TABLES,
        page=report(RESULTS / "claims.md", caption="../report/claims.rst", category="Verdicts"),
        table=report(RESULTS / "claims.csv", caption="../report/claims.rst", category="Verdicts"),
        provenance=report(
            RESULTS / "provenance.yaml", caption="../report/provenance.rst", category="Run"
        ),
    log:
        LOGS / "summaries.log",
    conda:
        own_environment
    threads: 1
    resources:
        mem_mb=megabytes(1500),
        runtime=lambda wildcards, attempt: minutes(
            sum(experiment.fits for experiment in study.experiments.values()) / 1e6, attempt
        ),
    params:
        study=study,
        step=step_of("summaries"),
    script:
        "../scripts/summaries.py"
