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
        study=lambda wildcards, output: study.narrowed_to([wildcards.name]),
        jobs=lambda wildcards, output: PLANS[wildcards.name],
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
        study=this_study,
        experiments=lambda wildcards, output: GAMMA_EXPERIMENTS,
        step=this_run.step("best_gamma"),
    script:
        "../scripts/best_gamma.py"
