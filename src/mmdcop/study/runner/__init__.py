"""All that deals with Snakemake: what to run again, on how many cores, and what to say."""
