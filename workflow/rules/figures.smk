localrules:
    figure,
    figure_with_caption,
    surfaces,
    gallery,


rule figure:
    input:
        tables=lambda wildcards: tables_of(SOURCES[wildcards.name]),
        estimates=lambda wildcards: estimates_of(SOURCES[wildcards.name]),
        signal=signal_of("figure"),
    output:
        FIGURES / "{name}.pdf",
        report(FIGURES / "{name}.png", caption=CAPTION, category="Figures"),
    log:
        LOGS / "figures" / "{name}.log",
    wildcard_constraints:
        name=one_of(SOURCES.keys() - SURFACES - CAPTIONED),
    # In a small study, this is the longest job that is left at the end.
    priority: 1
    conda:
        own_environment
    params:
        study=study,
        caption=figure_caption,
        step=step_of("figure"),
    script:
        "../scripts/figure.py"


use rule figure as figure_with_caption with:
    output:
        FIGURES / "{name}.pdf",
        report(FIGURES / "{name}.png", caption=CAPTION, category="Figures"),
        FIGURES / "{name}.txt",
    wildcard_constraints:
        name=one_of(CAPTIONED),


rule surfaces:
    input:
        tables=lambda wildcards: tables_of(SOURCES[wildcards.name]),
        signal=signal_of("surfaces"),
    output:
        pdf=FIGURES / "{name}.pdf",
        png=report(FIGURES / "{name}.png", caption=CAPTION, category="Figures"),
        page=report(FIGURES / "{name}.html", caption=CAPTION, category="Figures"),
    log:
        LOGS / "figures" / "{name}.log",
    wildcard_constraints:
        name=one_of(SOURCES.keys() & SURFACES),
    conda:
        own_environment
    params:
        study=study,
        caption=figure_caption,
        step=step_of("surfaces"),
    script:
        "../scripts/surfaces.py"


rule gallery:
    input:
        signal=signal_of("gallery"),
    output:
        FIGURES / "outlier_gallery.pdf",
        report(FIGURES / "outlier_gallery.png", caption=CAPTION, category="Figures"),
    log:
        LOGS / "figures" / "outlier_gallery.log",
    conda:
        own_environment
    params:
        study=study,
        caption="A sample from each outlier scenario of the run.",
        step=step_of("gallery"),
    script:
        "../scripts/gallery.py"
