# The fits of an experiment are the replicates of every cell of its grid:
#
#     family × outlier type × ε × n × γ × estimator
#
# `mmdcop.study.fitting.plan` cuts that grid into jobs of about half a minute each:
#
#   - A job has one family and one outlier type, so a new scenario leaves the other jobs as they are.
#   - It has a stretch of that pair's τ × ε × n × replicates. It draws each of those samples once,
#   - and fits it by every γ × estimator that the job has. So all estimators see the same samples.
#
# Snakemake spreads the jobs over the cores, or over a cluster. Within a job, joblib spreads the
# samples over a worker for each of the job's threads (`mmdcop.study.fitting.parallel`).
#
# A job's file is named by a hash of all that decides its content, the numerical code included.
# results/jobs.csv says what each holds, and so do the file's own metadata and the job's log.

this_run.track("fit", "fits", lambda key: (key, JOBS[key].job.generation))


rule fit:
    input:
        signal=this_run.signal("fit"),
    output:
        RESULTS / "fits" / "{key}.parquet",
    log:
        LOGS / "fit" / "{key}.log",
    wildcard_constraints:
        key="[0-9a-f]+",
    priority: lambda wildcards: this_run.priorities[wildcards.key]
    conda:
        own_environment
    # One for each of joblib's workers.
    threads: lambda wildcards: this_run.threads(wildcards.key)
    resources:
        mem_mb=lambda wildcards, threads, attempt: attempt * JOBS[wildcards.key].megabytes(threads),
        runtime=lambda wildcards, threads, attempt: minutes(
            JOBS[wildcards.key].seconds / threads, attempt
        ),
    params:
        job=lambda wildcards, output: JOBS[wildcards.key],
        epsilon=values_in_job("epsilon"),
        n=values_in_job("n"),
        gamma=values_in_job("gamma"),
        step=this_run.step("fit"),
    message:
        "Fitting ε {params.epsilon}; n {params.n}; γ {params.gamma}: {params.job.description}"
    script:
        "../scripts/fit.py"
