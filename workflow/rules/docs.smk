# `snakemake docs` refreshes the copies that the manual shows.
rule docs:
    input:
        pictures=[path for path in FIGURE_FILES if path.suffix == ".png"],
        tables=tables_of(["timing", "sgd_vs_descent"]),
        claims=RESULTS / "claims.csv",
    log:
        LOGS / "docs.log",
    localrule: True
    conda:
        own_environment
    params:
        study=this_study,
    script:
        "../scripts/docs.py"


# `snakemake evidence --configfile config/beyond.yaml` refreshes what it shows of our own methods.
rule evidence:
    input:
        rules.summaries.output,
        tables=tables_of(PLANS),
        estimates=estimates_of(PLANS),
        pictures=[FIGURES / f"{name}.png" for name in study.plots],
    log:
        LOGS / "evidence.log",
    localrule: True
    conda:
        own_environment
    params:
        study=this_study,
    script:
        "../scripts/evidence.py"
