localrules:
    best_gamma,


rule aggregate:
    input:
        lambda wildcards: [RESULTS / job.file for job in PLANS[wildcards.name]],
    output:
        estimates=RESULTS / "estimates" / "{name}.parquet",
        table=report(
            RESULTS / "tables" / "{name}.csv",
            caption="../report/experiment.rst",
            category="Tables",
        ),
    log:
        LOGS / "aggregate" / "{name}.log",
    wildcard_constraints:
        name=one_of(PLANS),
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
        version=lambda wildcards: table_version(wildcards.name),
        script=script_version("aggregate"),
    script:
        "../scripts/aggregate.py"


rule best_gamma:
    input:
        tables_of(GAMMA_EXPERIMENTS),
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
        version=this_run.version("tables"),
        script=script_version("best_gamma"),
    script:
        "../scripts/best_gamma.py"


# One job writes all these small files, as starting Python takes longer than any of them.
rule summaries:
    input:
        tables=tables_of(PLANS),
        estimates=estimates_of(PLANS),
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
        version=[
            this_run.figure_version(study.config),
            *map(this_run.version, ["claims", "timing"]),
        ],
        script=script_version("summaries"),
    script:
        "../scripts/summaries.py"
