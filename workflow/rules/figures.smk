# A plot is worked out once, by one job, for its figure, its caption, its tables and the page.
this_run.track("figure", "figures", figure_settings)

OF_EVERY_FIGURE = {
    "pdf": FIGURES / "{name}.pdf",
    "png": report(FIGURES / "{name}.png", caption=CAPTION, category="Figures"),
    "caption": FIGURES / "{name}.txt",
    "markdown": RESULTS / "tables" / "{name}.md",
    "latex": RESULTS / "tables" / "{name}.tex",
    "numbers": RESULTS / "tables" / "{name}.plot.csv",
    "part": RESULTS / "parts" / "{name}.json",
}


rule figure:
    input:
        tables=lambda wildcards: tables_of(SOURCES[wildcards.name]),
        estimates=lambda wildcards: estimates_of(SOURCES[wildcards.name]),
        signal=this_run.signal("figure"),
    output:
        **OF_EVERY_FIGURE,
    log:
        LOGS / "figures" / "{name}.log",
    wildcard_constraints:
        name=one_of(SOURCES.keys() - SURFACES - {*study.plot_tables.values()}),
    # In a small study, this is the longest job that is left at the end.
    priority: 1
    localrule: True
    conda:
        own_environment
    params:
        study=lambda wildcards, output: study.narrowed_to(SOURCES[wildcards.name]),
        experiments=lambda wildcards, output: SOURCES[wildcards.name],
        caption=figure_caption,
        step=this_run.step("figure"),
    script:
        "../scripts/figure.py"


# These figures have one file more. `use rule` does not pass on `localrule`.
use rule figure as named_figure with:
    output:
        **OF_EVERY_FIGURE,
        rows=RESULTS / "tables" / "{name}.csv",
    wildcard_constraints:
        name=one_of(with_rows_in("")),
    localrule: True


use rule figure as worst_case_figure with:
    output:
        **OF_EVERY_FIGURE,
        rows=RESULTS / "tables" / "{name}.worst.csv",
    wildcard_constraints:
        name=one_of(with_rows_in(".worst")),
    localrule: True


use rule figure as check_figure with:
    output:
        **OF_EVERY_FIGURE,
        rows=RESULTS / "tables" / "{name}.check.csv",
    wildcard_constraints:
        name=one_of(with_rows_in(".check")),
    localrule: True


use rule figure as surfaces with:
    output:
        **OF_EVERY_FIGURE,
        page=report(FIGURES / "{name}.html", caption=CAPTION, category="Figures"),
    wildcard_constraints:
        name=one_of(SOURCES.keys() & SURFACES),
    localrule: True


if WITHOUT_FIGURE:
    this_run.track(
        "plain_tables", "page", lambda _: (WITHOUT_FIGURE, study.as_typed, study.config.style)
    )

    rule plain_tables:
        input:
            tables=tables_of(WITHOUT_FIGURE),
            estimates=estimates_of(WITHOUT_FIGURE),
            signal=this_run.signal("plain_tables"),
        output:
            **PLAIN_TABLES,
        log:
            LOGS / "plain_tables.log",
        priority: 1
        localrule: True
        conda:
            own_environment
        params:
            study=this_study,
            experiments=lambda wildcards, output: WITHOUT_FIGURE,
            step=this_run.step("plain_tables"),
        script:
            "../scripts/plain_tables.py"


this_run.track("gallery", "figures", lambda _: study.gallery)


rule gallery:
    input:
        signal=this_run.signal("gallery"),
    output:
        pdf=FIGURES / "outlier_gallery.pdf",
        png=report(FIGURES / "outlier_gallery.png", caption=CAPTION, category="Figures"),
        caption=FIGURES / "outlier_gallery.txt",
        part=RESULTS / "parts" / "outlier_gallery.json",
    log:
        LOGS / "figures" / "outlier_gallery.log",
    localrule: True
    conda:
        own_environment
    params:
        study=this_study,
        caption=lambda wildcards, output: "A sample from each outlier scenario of the run.",
        step=this_run.step("gallery"),
    script:
        "../scripts/gallery.py"
