this_run.track("figure", "figures", figure_settings)


rule figure:
    input:
        tables=lambda wildcards: tables_of(SOURCES[wildcards.name]),
        estimates=lambda wildcards: estimates_of(SOURCES[wildcards.name]),
        signal=this_run.signal("figure"),
    output:
        FIGURES / "{name}.pdf",
        report(FIGURES / "{name}.png", caption=CAPTION, category="Figures"),
    log:
        LOGS / "figures" / "{name}.log",
    wildcard_constraints:
        name=one_of(SOURCES.keys() - SURFACES - CAPTIONED),
    # In a small study, this is the longest job that is left at the end.
    priority: 1
    localrule: True
    conda:
        own_environment
    params:
        study=this_study,
        caption=figure_caption,
        step=this_run.step("figure"),
    script:
        "../scripts/figure.py"


use rule figure as figure_with_caption with:
    output:
        FIGURES / "{name}.pdf",
        report(FIGURES / "{name}.png", caption=CAPTION, category="Figures"),
        FIGURES / "{name}.txt",
    wildcard_constraints:
        name=one_of(CAPTIONED),


this_run.track("surfaces", "figures", figure_settings)


rule surfaces:
    input:
        tables=lambda wildcards: tables_of(SOURCES[wildcards.name]),
        signal=this_run.signal("surfaces"),
    output:
        pdf=FIGURES / "{name}.pdf",
        png=report(FIGURES / "{name}.png", caption=CAPTION, category="Figures"),
        page=report(FIGURES / "{name}.html", caption=CAPTION, category="Figures"),
    log:
        LOGS / "figures" / "{name}.log",
    wildcard_constraints:
        name=one_of(SOURCES.keys() & SURFACES),
    localrule: True
    conda:
        own_environment
    params:
        study=this_study,
        caption=figure_caption,
        step=this_run.step("surfaces"),
    script:
        "../scripts/surfaces.py"


this_run.track("gallery", "figures", lambda _: (study.gallery, study.looks))


rule gallery:
    input:
        signal=this_run.signal("gallery"),
    output:
        FIGURES / "outlier_gallery.pdf",
        report(FIGURES / "outlier_gallery.png", caption=CAPTION, category="Figures"),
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


# The page appears only when all that it shows is current. Its text need not wait for the figures.
rule page:
    input:
        TABLES,
        FIGURE_FILES,
        draft=this_run.page.draft,
        signal=this_run.page_signal,
    output:
        this_run.page.path,
    log:
        LOGS / "page.log",
    localrule: True
    conda:
        own_environment
    shell:
        "cp -- {input.draft:q} {output:q} 2> {log:q}"
