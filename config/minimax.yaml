# yaml-language-server: $schema=schema.json
# Not the paper's study: where the rule of `gamma: minimax` comes from, and how well it does.
# `derivation` gives the rule, by `python docs/analyses/minimax.py`. The other experiments judge it
# on other values of τ, and so on other samples.

seed: 20261230
output: minimax
only: [derivation, worst_bias, other_rules, nine_scenarios, coverage]

estimators:
  any_identity: {label: MMD identity, gamma: [0.04, 0.05, 0.07, 0.1, 0.13, 0.18, 0.25, 0.35]}
  any_probit:   {label: MMD probit, transform: probit, gamma: [0.15, 0.2, 0.3, 0.4, 0.55, 0.8, 1.1]}
  mmd_identity: {solver: exact}
  mmd_probit:   {solver: exact}
  minimax_identity: {color: "#CC79A7", marker: v}
  minimax_probit:   {color: "#332288", marker: P}
  auto:         {label: Auto identity, gamma: auto}
  reweighted:   {label: Reweighted, method: reweighted, color: "#000000"}

experiments:
  derivation:
    family: &four [gaussian, clayton, gumbel, frank]
    tau: [0.1, 0.3, 0.45, 0.6, 0.75, 0.9]
    outliers: [none, anywhere]
    epsilon: 0.05
    estimators: [any_identity, any_probit]
    replications: 40
    top_up: &many_clean [{where: {outliers: none}, replications: 2000}]
    plot: {x: gamma, y: abs_bias, where: {outliers: anywhere}, worst_over: [u, v], lines: tau,
           panels: [estimator, family]}

  worst_bias:
    family: *four
    tau: &other_taus [0.2, 0.5, 0.8]
    outliers: [none, anywhere]
    epsilon: &shares [0.02, 0.05, 0.1]
    n: &sizes [200, 1000]
    estimators: [mmd_identity, minimax_identity, mmd_probit, minimax_probit]
    replications: 40
    top_up: *many_clean
    plot:
      - {x: tau, y: abs_bias, where: {outliers: anywhere, n: 1000}, worst_over: [u, v],
         panels: [epsilon, family]}
      - {name: clean, x: tau, y: mse, where: {outliers: none}, panels: [n, family]}

  other_rules:  # `auto` takes as long as a hundred other fits, so there are fewer cells
    family: *four
    tau: *other_taus
    outliers: anywhere
    epsilon: 0.05
    estimators: &everyone [mmd_identity, minimax_identity, mmd_probit, minimax_probit, auto, reweighted]
    replications: 10
    plot: {x: tau, y: abs_bias, worst_over: [u, v], panels: family}

  nine_scenarios:
    family: gaussian
    tau: 0.5
    outliers: all
    epsilon: *shares
    n: *sizes
    estimators: *everyone
    replications: 100
    plot: {x: epsilon, where: {n: 1000}, panels: outliers}

  coverage:  # at the limits too, where the rule goes either way
    family: *four
    tau: [0.2, 0.375, 0.525, 0.8]
    n: *sizes
    estimators: [minimax_identity, minimax_probit]
    intervals: {method: default}
    replications: 400
    plot: {x: tau, dashes: n, panels: family}
