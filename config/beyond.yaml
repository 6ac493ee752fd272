# yaml-language-server: $schema=schema.json
# Not the paper's study: our estimators beside its own, and beside some rivals.

seed: 20261227
output: beyond
only: [efficiency, scenarios, breakdown, wrong_family, coverage, gamma_rules]

estimators:
  mmd_identity: {solver: exact}
  mmd_probit:   {solver: exact}
  reweighted:   {label: Reweighted, method: reweighted, color: "#000000"}
  blomqvist:    {label: Blomqvist, function: "mmdcop.examples.rivals:blomqvist", color: "#56B4E9"}
  cramer:       {label: Cramér–von Mises, function: "mmdcop.examples.rivals:cramer_von_mises", seconds: 0.03, color: "#CC79A7"}
  power:        {label: Density power 0.5, function: "mmdcop.examples.rivals:density_power", seconds: 0.005, color: "#999933"}
  # The rules for γ, all under probit. The median distance between two rows is about 1.6 there.
  paper:    {label: "The paper's γ", transform: probit, color: "#009E73"}
  median:   {label: Median distance, transform: probit, gamma: 1.6, color: "#882255"}
  variance: {label: Least variance, function: "mmdcop.examples.rivals:least_variance", seconds: 0.04, color: "#88CCEE"}
  auto:     {label: Auto, transform: probit, gamma: auto, color: "#332288"}

experiments:
  efficiency:
    family: [gaussian, clayton, gumbel, frank]
    tau: [0.2, 0.5, 0.8]
    outliers: top_left
    epsilon: [0, 0.05]
    estimators: [cml, mmd_identity, mmd_probit, reweighted]
    replications: 1000
    plot: {x: tau, lines: estimator, dashes: epsilon, panels: family}

  scenarios:
    family: gaussian
    tau: 0.5
    outliers: [uniform, top_left, bottom_left, diagonal, gaussian_weak, gaussian_neg, frank_neg,
               clayton, student]
    epsilon: [0, 0.02, 0.05, 0.1]
    estimators: &everyone [cml, mmd_identity, mmd_probit, reweighted, blomqvist, cramer, power]
    replications: 200

  breakdown:
    family: gaussian
    tau: [0.2, 0.5]
    outliers: [top_left, bottom_left, gaussian_neg]
    epsilon: {from: 0.05, to: 0.4, step: 0.05}
    estimators: *everyone
    replications: 100
    plot: {x: epsilon, y: rmse}

  wrong_family:
    family: gumbel
    fitted_family: [same, gaussian, frank, clayton]
    tau: 0.5
    outliers: top_left
    epsilon: [0, 0.05]
    estimators: *everyone
    replications: 200
    plot: {x: fitted_family, y: rmse, panels: epsilon}

  coverage:
    family: gaussian
    tau: 0.5
    outliers: [none, top_left, uniform, bottom_left]
    epsilon: 0.05
    estimators: [cml, mmd_probit, reweighted]
    intervals: {method: bootstrap, n_resamples: 199}
    replications: 300
    plot: {x: outliers}

  gamma_rules:
    family: [gaussian, clayton]
    tau: 0.5
    outliers: [none, top_left, uniform, bottom_left]
    epsilon: 0.05
    estimators: [paper, median, variance, auto]
    replications: 200
    plot: {x: outliers, lines: estimator, panels: family}
