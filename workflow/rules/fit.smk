# A job's file is named by all that decides its content, the numerical code included.
rule fit:
    output:
        RESULTS / "fits" / "{key}.parquet",
    log:
        LOGS / "fit" / "{key}.log",
    wildcard_constraints:
        key="[0-9a-f]+",
    # The longest go first, so that no core waits for one at the end.
    priority: lambda wildcards: JOBS[wildcards.key].seconds
    conda:
        own_environment
    threads: lambda wildcards: JOBS[wildcards.key].threads(CORES)
    resources:
        mem_mb=lambda wildcards, threads, attempt: attempt * JOBS[wildcards.key].megabytes(threads),
        runtime=lambda wildcards, attempt: minutes(JOBS[wildcards.key].seconds, attempt),
    params:
        job=lambda wildcards: JOBS[wildcards.key],
        about=lambda wildcards: JOBS[wildcards.key].description,
        script=script_version("fit"),
    message:
        "Fitting {params.about}"
    script:
        "../scripts/fit.py"


if study.timed:

    rule timing:
        output:
            times=report(
                RESULTS / "tables" / "timing.csv",
                caption="../report/timing.rst",
                category="Tables",
            ),
            gaps=report(
                RESULTS / "tables" / "sgd_vs_descent.csv",
                caption="../report/sgd_vs_descent.rst",
                category="Tables",
            ),
        log:
            LOGS / "timing.log",
        # It works on one core and holds the others idle. Going first, it waits for no job to end.
        priority: 10**9
        conda:
            own_environment
        threads: CORES
        resources:
            mem_mb=megabytes(2000),
            runtime=lambda wildcards, attempt: minutes(study.config.timing.seconds, attempt),
        params:
            study=study,
            version=this_run.version("timing", study.config.timing, study.config.seed),
            script=script_version("timing"),
        script:
            "../scripts/timing.py"
