# The paper's Table 1: the time of one fit, by family and by solver.
if study.timed:
    TIMING = study.config.timing
    TIMED_SAMPLES = study.config.seed, TIMING.tau, TIMING.n, TIMING.replications
    this_run.track("time_family", "timing", lambda family: (family, TIMED_SAMPLES))
    this_run.track("timing", "timing", lambda _: TIMING.family)

    rule time_family:
        input:
            signal=this_run.signal("time_family"),
        output:
            RESULTS / "times" / "{family}.json",
        log:
            LOGS / "timing" / "{family}.log",
        wildcard_constraints:
            family=one_of(TIMING.family),
        priority: this_run.priority(TIMING.seconds / len(TIMING.family))
        conda:
            own_environment
        threads: 1
        resources:
            mem_mb=megabytes(2000),
            runtime=lambda wildcards, attempt: minutes(TIMING.seconds, attempt),
        params:
            study=this_study,
            step=this_run.step("time_family"),
        script:
            "../scripts/time_family.py"

    rule timing:
        input:
            families=[RESULTS / "times" / f"{family}.json" for family in TIMING.family],
            signal=this_run.signal("timing"),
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
        priority: 2
        localrule: True
        conda:
            own_environment
        params:
            step=this_run.step("timing"),
        script:
            "../scripts/timing.py"
