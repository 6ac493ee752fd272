# Targets of release 0.2, whose work is now that of other rules.
rule compact:
    input:
        PLOT_TABLES,
        PLAIN_TABLES.values(),


rule provenance:
    input:
        rules.summaries.output,


rule claims:
    input:
        rules.summaries.output,
