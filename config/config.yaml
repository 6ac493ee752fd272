# yaml-language-server: $schema=schema.json
# The simulation study of Alquier et al. (2022), at full size. README.md here explains every key.

seed: 2022

outliers:
  uniform:       {label: Uniform, box: {u: [0, 1], v: [0, 1]}}
  top_left:      {label: Top-left, box: {u: [0, 0.001], v: [0.999, 1]}}
  bottom_left:   {label: Bottom-left, box: {u: [0, 0.001], v: [0, 0.001]}}
  diagonal:      {label: Diagonal, segment: {from: [0, 0], to: [1, 1]}}
  gaussian_weak: {label: "Gaussian, τ = 0.2", copula: {family: gaussian, tau: 0.2}}
  gaussian_neg:  {label: "Gaussian, τ = −0.8", copula: {family: gaussian, tau: -0.8}}
  frank_neg:     {label: "Frank, τ = −0.8", copula: {family: frank, tau: -0.8}}
  clayton:       {label: "Clayton, τ = 0.5", copula: {family: clayton, tau: 0.5}}
  student:       {label: "Student, τ = 0.5, 3 df", copula: {family: student, tau: 0.5, df: 3}}
  # Ours: a tiny box at each of 13 by 13 places, which are even in normal scores from −3.29 to 3.29.
  # The four corners are the paper's kind of outliers.
  anywhere:
    ours: true
    label: Anywhere
    near: [u, v]
    vary:
      u: &places [0.0005, 0.003, 0.014, 0.05, 0.136, 0.292, 0.5, 0.708, 0.864, 0.95, 0.986, 0.997, 0.9995]
      v: *places

# Tables hold every solver of a list. Figures draw the first.
estimators:
  cml:          {label: CML, method: cml}
  itau:         {label: Inverse τ, method: itau}
  mmd_identity: {label: MMD identity, method: mmd, transform: identity, solver: [descent, exact]}
  mmd_probit:   {label: MMD probit, method: mmd, transform: probit, solver: [descent, exact]}
  # Ours: γ follows the τ of a first fit.
  minimax_identity: {ours: true, label: Minimax identity, transform: identity, gamma: minimax}
  minimax_probit:   {ours: true, label: Minimax probit, transform: probit, gamma: minimax}

experiments:
  outlier_types:  # Figure 2
    title: Kinds of outliers
    family: gaussian
    tau: 0.5
    outliers: all
    epsilon: {from: 0, to: 0.05, step: 0.0025}
    n: 1000
    estimators: [cml, itau, mmd_identity, mmd_probit]
    replications: 1000

  families:  # Figure 3
    title: Other families of copulas
    family: [clayton, gumbel, frank, marshall_olkin]
    tau: 0.5
    outliers: top_left
    epsilon: {from: 0, to: 0.05, step: 0.0025}
    n: 1000
    estimators: [cml, itau, mmd_identity, mmd_probit]
    replications: 1000

  sample_size:  # Figure 4
    title: The sample size
    family: gaussian
    tau: 0.5
    outliers: top_left
    epsilon: [0, 0.05, 0.1]
    n: [100, 200, 500, 700, 1000, 2000, 3000, 5000]
    estimators: [cml, itau, mmd_identity, mmd_probit]
    replications: 1000

  gamma_gaussian:  # Figures 1 and 7, and the surfaces
    title: The bandwidth and the kernel, in the Gaussian family
    family: gaussian
    tau: {from: -0.9, to: 0.9, step: 0.1}
    outliers: top_left
    epsilon: [0, 0.05]
    n: 1000
    estimators: [mmd_identity, mmd_probit]
    kernel: [gaussian, exp_l2, exp_l1]
    gamma: &gammas [0.05, 0.07, 0.09, 0.1, 0.12, 0.15, 0.18, 0.2, 0.25, 0.3, 0.35, 0.4,
                    0.6, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 1.6, 1.8, 2]
    start: [random, kendall]
    replications: 200

  gamma_families:  # the surfaces
    title: The bandwidth, in other families
    family: [clayton, gumbel, frank]
    tau: {from: 0.1, to: 0.9, step: 0.1}
    outliers: top_left
    epsilon: [0, 0.05]
    n: 1000
    estimators: [mmd_identity, mmd_probit]
    gamma: *gammas
    start: [random, kendall]
    start_range: [0.05, 0.95]
    replications: 200

  gamma_marshall_olkin:  # the surfaces
    title: The bandwidth, in the Marshall–Olkin family
    family: marshall_olkin
    params: {alpha: {from: 0.2, to: 0.9, step: 0.1}}
    outliers: top_left
    epsilon: [0, 0.05]
    n: 1000
    estimators: [mmd_identity, mmd_probit]
    gamma: *gammas
    replications: 200

  intervals:  # Figures 5 and 6; a subsample has n/ln n rows, which is 144 and 263
    title: Confidence intervals
    family: [gaussian, clayton]
    tau: 0.5
    n: [1000, 2000]
    estimators: mmd_identity
    intervals: {method: [bootstrap, published], n_resamples: 100, confidence_level: 0.95}
    replications: 100

  # The rest are ours, and not the paper's.

  interval_methods:
    title: More kinds of interval
    family: [gaussian, clayton]
    tau: 0.5
    outliers: top_left
    epsilon: [0, 0.05]
    n: 1000
    estimators: mmd_identity
    solver: exact
    intervals:
      method: [sandwich, bootstrap, subsampling, multiplier, parametric]
      n_resamples: 100
      confidence_level: 0.95
    replications: 500

  worst_case:
    title: The worst place for outliers
    ours: true
    family: gaussian
    tau: 0.5
    outliers: [anywhere, top_left]
    epsilon: [0.01, 0.025, 0.05, 0.1]
    n: 1000
    estimators: [cml, itau, mmd_identity, mmd_probit]
    solver: exact
    replications: 50
    plot:
      - {y: bias, map: [u, v], where: {epsilon: 0.05, outliers: anywhere}}
      - {name: bias, y: abs_bias, x: epsilon, worst_over: [u, v], panels: outliers, scales: shared,
         limit: true}

  trade_off:
    title: Efficiency against robustness
    description: >-
      A bandwidth buys precision on clean data at the price of bias under outliers. This experiment
      draws both for each γ, with the outliers at their worst place.
    ours: true
    family: gaussian
    tau: [0.2, 0.5, 0.8]
    outliers: [none, anywhere]
    epsilon: 0.05
    n: 1000
    estimators: [cml, itau, mmd_identity, mmd_probit, minimax_identity, minimax_probit]
    gamma: [0.1, 0.25, 0.4, 0.8, 1.4]
    solver: exact
    replications: 20
    top_up: [{where: {outliers: none}, replications: 600}]
    plot:
      x: {measure: mse, where: {outliers: none}, relative_to: cml, label: MSE on clean data ÷ CML's}
      y: {measure: abs_bias, where: {outliers: anywhere}, worst_over: [u, v],
          label: Worst bias at ε = 5 %}
      along: gamma
      yscale: log
      panels: tau

  gamma_by_n:  # for claim 3
    title: The bandwidth and the sample size
    ours: true
    family: gaussian
    tau: 0.5
    outliers: top_left
    epsilon: 0.05
    n: [100, 1000, 5000]
    estimators: [mmd_identity, mmd_probit]
    gamma: *gammas
    solver: descent
    replications: 100
    plot: {x: gamma, lines: n, panels: estimator}

  theorem_1:
    title: The bound of Theorem 1
    ours: true
    family: gaussian
    tau: 0.5
    outliers: top_left
    epsilon: [0, 0.01, 0.05, 0.1]
    n: [100, 300, 1000, 3000, 10000]
    estimators: mmd_identity
    solver: exact
    replications: 100
    plot: {check: bound}

  normal_limit:
    title: The normal limit
    ours: true
    family: [gaussian, clayton, marshall_olkin]
    tau: 0.5
    n: [125, 500, 2000]
    estimators: mmd_identity
    solver: exact
    intervals: {method: sandwich}
    replications: 200
    plot: {check: normality}

  local_minima:
    title: Local minima of the criterion
    ours: true
    family: gaussian
    tau: [0.5, 0.8]
    outliers: [top_left, gaussian_neg]
    epsilon: [0, 0.05, 0.25, 0.5]
    n: 1000
    estimators: [mmd_identity, mmd_probit]
    gamma: [0.1, default]
    solver: exact
    minima: true
    replications: 30
    plot: {x: epsilon, y: several_minima, lines: [estimator, gamma], panels: [tau, outliers]}

  sgd_with_outliers:  # thorough.yaml adds the Gaussian family, whose sgd is far slower
    title: The stochastic gradient beside the exact one
    ours: true
    family: clayton
    tau: 0.5
    outliers: top_left
    epsilon: 0.05
    n: 1000
    estimators: [mmd_identity, mmd_probit]
    solver: [sgd, descent]
    replications: 20
    plot: {check: sgd}

timing:  # Table 1, and `sgd` against `descent`
  family: [gaussian, clayton, gumbel, frank, marshall_olkin]
  tau: 0.5
  n: 1000
  replications: 30
