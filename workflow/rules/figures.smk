localrules:
    figure,
    surfaces,
    gallery,


def figure_version(*things):
    """Changes when a label, a colour or the plotting code does."""
    named = [*study.config.outliers.items(), *study.config.estimators.items()]
    looks = [(name, block.label, getattr(block, "color", None)) for name, block in named]
    return digest(things, looks, code_version("figures"))


def figure_caption(wildcards):
    if wildcards.name in PAPER_FIGURES:
        return PAPER_FIGURES[wildcards.name].caption
    return f"The experiment ``{wildcards.name}``."


rule figure:
    input:
        table=lambda wildcards: tables_of(SOURCES[wildcards.name]),
        estimates=lambda wildcards: estimates_of(SOURCES[wildcards.name]),
    output:
        FIGURES / "{name}.pdf",
        report(FIGURES / "{name}.png", caption=CAPTION, category="Figures"),
    log:
        LOGS / "figures" / "{name}.log",
    wildcard_constraints:
        name=one_of(SOURCES.keys() - SURFACES),
    params:
        config=study.config,
        plot=lambda wildcards: study.plots.get(wildcards.name, False),
        caption=figure_caption,
        version=lambda wildcards: figure_version(study.plots.get(wildcards.name)),
        script=script_version("figure"),
    run:
        run_job("figure", locals())


rule surfaces:
    input:
        lambda wildcards: tables_of(SOURCES[wildcards.name]),
    output:
        pdf=FIGURES / "{name}.pdf",
        png=report(FIGURES / "{name}.png", caption=CAPTION, category="Figures"),
        page=report(FIGURES / "{name}.html", caption=CAPTION, category="Figures"),
    log:
        LOGS / "figures" / "{name}.log",
    wildcard_constraints:
        name=one_of(SOURCES.keys() & SURFACES),
    params:
        config=study.config,
        truth=lambda wildcards: SURFACES[wildcards.name],
        caption=figure_caption,
        version=figure_version(),
        script=script_version("surfaces"),
    run:
        run_job("surfaces", locals())


rule gallery:
    output:
        FIGURES / "outlier_gallery.pdf",
        report(FIGURES / "outlier_gallery.png", caption=CAPTION, category="Figures"),
    log:
        LOGS / "figures" / "outlier_gallery.log",
    params:
        config=study.config,
        scenarios=list(study.scenarios or study.config.outliers),
        caption="A sample from each outlier scenario of the run.",
        version=figure_version(
            study.config.seed,
            [(shape, shape.sources()) for shape in study.config.outliers.values()],
            code_version("fits"),
        ),
        script=script_version("gallery"),
    run:
        run_job("gallery", locals())


rule compact:
    input:
        tables_of(PLANS),
    output:
        COMPACT_TABLES,
    log:
        LOGS / "compact.log",
    localrule: True
    params:
        config=study.config,
        plots=study.plots,
        version=figure_version(study.plots),
        script=script_version("compact"),
    run:
        run_job("compact", locals())
