# yaml-language-server: $schema=schema.json
# The two claims that the paper's replicates leave open, by the same rules and on fresh samples.
# `python -m benchmarks.power` gives the counts, for an 80 % chance of a verdict.

seed: 2026
output: thorough
only: [gamma_gaussian, gamma_families, gamma_marshall_olkin, intervals]

experiments:
  gamma_gaussian: &claim_3  # only the cells that its rule reads
    epsilon: 0.05
    kernel: gaussian
    start: random
    solver: descent
    replications: 4000
  gamma_families: *claim_3
  gamma_marshall_olkin: *claim_3

  intervals:  # claim 10
    solver: descent
    replications: 1202
