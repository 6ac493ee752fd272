# yaml-language-server: $schema=schema.json
# The two claims that the paper's replicates leave open, by the same rules and on fresh samples;
# whether the authors' cap on θ explains the published bandwidths; larger checks of the theory; and
# the trade-off between efficiency and robustness in four families.
# `python docs/analyses/power.py` gives the counts, for an 80 % chance of a verdict.

seed: 2026
output: thorough
only: [gamma_gaussian, gamma_families, gamma_marshall_olkin, intervals, cap,
       trade_off, gamma_by_n, theorem_1, normal_limit, local_minima, sgd_with_outliers]

estimators:
  capped_identity: {label: "MMD identity, capped", transform: identity, cap: true}
  capped_probit:   {label: "MMD probit, capped", transform: probit, cap: true}

experiments:
  gamma_gaussian: &claim_3  # only the cells that its rule reads
    epsilon: 0.05
    kernel: gaussian
    start: random
    solver: descent
    replications: 4000
  gamma_families: *claim_3
  gamma_marshall_olkin: *claim_3

  trade_off:
    family: [gaussian, clayton, gumbel, frank]
    gamma: [0.06, 0.1, 0.15, 0.25, 0.4, 0.8, 1.4]
    replications: 100
    top_up: [{where: {outliers: none}, replications: 2000}]
    plot: {panels: [tau, family]}

  gamma_by_n: {replications: 2000}

  intervals:  # claim 10
    solver: descent
    replications: 1202

  cap:  # claim 2; `python docs/analyses/cap.py` reads it
    family: [clayton, gumbel, frank]
    tau: {from: 0.1, to: 0.8, step: 0.1}
    outliers: top_left
    epsilon: 0.05
    estimators: [mmd_identity, mmd_probit, capped_identity, capped_probit]
    gamma: [0.05, 0.07, 0.09, 0.1, 0.12, 0.15, 0.18, 0.2, 0.25, 0.3, 0.35, 0.4,
            0.6, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 1.6, 1.8, 2]
    solver: descent
    start_range: [0.05, 0.95]
    replications: 2000
    plot: {x: gamma, lines: estimator, panels: family, where: {tau: 0.2}}

  theorem_1: {n: [100, 300, 1000, 3000, 10000, 30000, 100000], replications: 500}
  normal_limit:
    family: [gaussian, clayton, gumbel, frank, marshall_olkin]
    n: [125, 500, 2000, 8000]
    replications: 2000
  local_minima: {epsilon: [0, 0.05, 0.1, 0.25, 0.4, 0.45, 0.5], n: [100, 1000], replications: 500}
  sgd_with_outliers:
    family: [gaussian, clayton]
    epsilon: [0.05, 0.1]
    replications: 100
