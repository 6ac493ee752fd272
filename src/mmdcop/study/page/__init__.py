"""The page of results, which a run writes as `results/index.html`."""
