localrules:
    best_gamma,
    provenance,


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
    threads: 1
    resources:
        mem_mb=megabytes(1500),
        runtime=lambda wildcards, attempt: minutes(
            study.experiments[wildcards.name].fits / 1e6, attempt
        ),
    params:
        experiment=lambda wildcards: study.experiments[wildcards.name],
        version=lambda wildcards: digest(study.experiments[wildcards.name], code_version("tables")),
        script=script_version("aggregate"),
    run:
        run_job("aggregate", locals())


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
    params:
        version=code_version("tables"),
        script=script_version("best_gamma"),
    run:
        run_job("best_gamma", locals())


rule claims:
    input:
        estimates_of(PLANS),
    output:
        page=report(RESULTS / "claims.md", caption="../report/claims.rst", category="Verdicts"),
        table=report(RESULTS / "claims.csv", caption="../report/claims.rst", category="Verdicts"),
    log:
        LOGS / "claims.log",
    threads: 1
    resources:
        mem_mb=megabytes(1500),
        runtime=lambda wildcards, attempt: minutes(
            sum(experiment.fits for experiment in study.experiments.values()) / 1e6, attempt
        ),
    params:
        study=study,
        version=code_version("claims"),
        script=script_version("claims"),
    run:
        run_job("claims", locals())


rule provenance:
    input:
        TABLES,
    output:
        report(RESULTS / "provenance.yaml", caption="../report/provenance.rst", category="Run"),
    log:
        LOGS / "provenance.log",
    params:
        study=study,
        version=digest(study.config),
        script=script_version("provenance"),
    run:
        run_job("provenance", locals())
