# A job's file is named by all that decides its content, the numerical code included.
rule fit:
    input:
        signal=signal_of("fit"),
    output:
        RESULTS / "fits" / "{key}.parquet",
    log:
        LOGS / "fit" / "{key}.log",
    wildcard_constraints:
        key="[0-9a-f]+",
    priority: lambda wildcards: this_run.priorities[wildcards.key]
    conda:
        own_environment
    threads: lambda wildcards: JOBS[wildcards.key].threads(CORES)
    resources:
        mem_mb=lambda wildcards, threads, attempt: attempt * JOBS[wildcards.key].megabytes(threads),
        runtime=lambda wildcards, threads, attempt: minutes(
            JOBS[wildcards.key].seconds / threads, attempt
        ),
    params:
        job=lambda wildcards: JOBS[wildcards.key],
        about=lambda wildcards: JOBS[wildcards.key].description,
        step=step_of("fit"),
    message:
        "Fitting {params.about}"
    script:
        "../scripts/fit.py"


if study.timed:
    TIMING = study.config.timing

    rule time_family:
        input:
            signal=signal_of("time_family"),
        output:
            RESULTS / "times" / "{family}.json",
        log:
            LOGS / "timing" / "{family}.log",
        wildcard_constraints:
            family=one_of(TIMING.family),
        # Little waits for these, so they fill the cores that the last tables leave idle.
        priority: 1
        conda:
            own_environment
        threads: 1
        resources:
            mem_mb=megabytes(2000),
            runtime=lambda wildcards, attempt: minutes(TIMING.seconds, attempt),
        params:
            study=study,
            step=step_of("time_family"),
        script:
            "../scripts/time_family.py"

    rule timing:
        input:
            families=[RESULTS / "times" / f"{family}.json" for family in TIMING.family],
            signal=signal_of("timing"),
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
        localrule: True
        conda:
            own_environment
        params:
            step=step_of("timing"),
        script:
            "../scripts/timing.py"
