# yaml-language-server: $schema=schema.json
# The evidence for our own methods. It runs by itself, and docs/beyond.md shows it with beyond.yaml:
#   snakemake evidence --cores all --configfile config/beyond.yaml config/evidence.yaml

seed: 20261227
output: beyond
only: null
skip: [outlier_types, families, sample_size, gamma_gaussian, gamma_families, gamma_marshall_olkin,
       intervals, interval_methods, timing]

outliers:
  top_right:    {label: Top-right, box: {u: [0.999, 1], v: [0.999, 1]}}
  bottom_right: {label: Bottom-right, box: {u: [0.999, 1], v: [0, 0.001]}}
  spikes:       {label: High entries, cells: [0.999, 1]}
  gaps:         {label: Missing entries, missing: random}
  gaps_if_high: {label: Missing if the first is high, missing: high}
  code_200:     {label: Code −200, code: -200}
  code_37:      {label: Code 37 in one column, code: 37, columns: [0]}
  units:        {label: Times 1000, scale: 1000}
  unit_in_one:  {label: Times 1000 in one column, scale: 1000, columns: [0]}
  rival_gaussian: {label: Gaussian rival, copula: {family: gaussian, tau: t},
                   vary: &taus {t: [-0.95, -0.8, -0.6, -0.4, -0.2, 0.2, 0.8, 0.95]}}
  rival_frank:    {label: Frank rival, copula: {family: frank, tau: t}, vary: *taus}
  rival_student:  {label: Student rival, copula: {family: student, tau: t, df: 3}, vary: *taus}

estimators:
  mmd_identity: {solver: exact}
  mmd_probit:   {solver: exact}
  reweighted:   {label: Reweighted, method: reweighted, color: "#000000"}
  eight:
    label: select among 8
    method: select
    families: [gaussian, student, clayton, gumbel, frank, joe, clayton_180, gumbel_180]
    color: "#000000"
  chosen:    {label: select, method: select, color: "#332288"}
  plain_bic: {label: BIC on all rows, function: "mmdcop.examples.usual:plain_bic", seconds: 0.05}
  cramer_test: {label: Cramér–von Mises after CML, function: "mmdcop.examples.usual:cramer_test", seconds: 0.4, color: "#CC79A7"}
  matrix:    {label: Reweighted matrix, method: elliptical, color: "#000000"}
  pairwise:  {label: Pairwise, method: elliptical, options: {family: gaussian, method: pairwise}}
  sparse:    {label: Penalised, method: elliptical, options: {penalty: auto, method: [reweighted, mmd]}}
  scores:    {label: Normal scores, function: "mmdcop.examples.usual:normal_scores"}
  mcd:       {label: MinCovDet, function: "mmdcop.examples.usual:min_cov_det", seconds: 0.5}
  lasso:     {label: GraphicalLassoCV, function: "mmdcop.examples.usual:graphical_lasso", seconds: 2}
  vine:      {label: Reweighted vine, method: vine, color: "#882255"}
  mmd_vine:  {label: MMD vine, method: vine, options: {method: mmd}}
  their_vine: {label: pyvinecopulib, function: "mmdcop.examples.usual:default_vine", seconds: 6}

experiments:
  # ---- The worst case
  worst_place:
    family: gaussian
    tau: 0.5
    outliers: [anywhere, top_left]
    epsilon: [0.01, 0.025, 0.05, 0.1]
    estimators: [cml, mmd_probit, reweighted]
    replications: 40
    plot:
      - {y: bias, map: [u, v], where: {epsilon: 0.05, outliers: anywhere}}
      - {name: bias, y: abs_bias, x: epsilon, worst_over: [u, v], panels: outliers, scales: shared,
         limit: true}

  worst_rival:
    family: gaussian
    tau: 0.5
    outliers: [rival_gaussian, rival_frank, rival_student]
    epsilon: [0.01, 0.025, 0.05, 0.1]
    estimators: [cml, itau, mmd_identity, mmd_probit, reweighted]
    replications: 100
    plot:
      - {y: bias, x: t, panels: outliers, where: {epsilon: 0.05}, scales: shared}
      - {name: bias, y: bias, x: epsilon, worst_over: [outliers, t], limit: true}

  # ---- Rows that are set aside
  corners:
    family: &four [gaussian, clayton, gumbel, frank]
    tau: [0.2, 0.5]
    outliers: [top_left, bottom_left, top_right, bottom_right]
    epsilon: [0.02, 0.05, 0.15, 0.25]
    estimators: reweighted
    replications: 30
    plot: {x: epsilon, y: bias, lines: family, dashes: tau, panels: outliers}

  clean_rows:
    family: [gaussian, student, clayton, gumbel, frank, joe, bb1, tawn]
    tau: [0.2, 0.5, 0.8, 0.9]
    estimators: reweighted
    replications: 100
    plot: {y: false_alarms}

  any_clean:
    sample:
      function: "mmdcop.examples.populations:any_clean_pair"
      options: {ties: [none, rounded, floor, cap, zeros]}
    n: [100, 1000, 10000, 100000]
    estimators: chosen
    replications: 6
    top_up: [{where: {n: 100}, replications: 20}, {where: {n: 1000}, replications: 12}]
    plot: {x: n, y: false_alarms}

  singular:
    family: marshall_olkin
    tau: [0.2, 0.5, 0.8]
    margins: [uniform, {randint: [0, 100]}, {randint: [0, 10]}]
    estimators: chosen
    replications: 10
    plot: {x: tau, y: false_alarms}

  errors:
    family: gaussian
    tau: 0.5
    margins: lognorm(0.5)
    outliers: &errors [code_200, code_37, units, unit_in_one]
    epsilon: [0.01, 0.05, 0.1]
    estimators: reweighted
    replications: 100
    plot: {x: epsilon, y: found}

  errors_wide:
    family: gaussian
    d: [10, 100]
    correlation: {banded: 0.7}
    margins: lognorm(1)
    outliers: *errors
    epsilon: [0.01, 0.1]
    estimators: matrix
    replications: 8
    plot: {x: epsilon, y: found}

  paper_corners:
    family: gaussian
    tau: 0.5
    outliers: [none, top_left, bottom_left]
    epsilon: 0.05
    estimators: [cml, reweighted]
    replications: 2000
    plot: {x: outliers}

  # ---- Populations outside our families
  outside:
    sample: ["mmdcop.examples.populations:common_shock", "mmdcop.examples.populations:two_regimes",
             "mmdcop.examples.populations:skewed_t", "mmdcop.examples.populations:counts",
             "mmdcop.examples.populations:ratings", "mmdcop.examples.populations:price_lists",
             "mmdcop.examples.populations:claims"]
    fitted_family: gaussian
    estimators: [cml, itau, mmd_probit, reweighted, chosen]
    replications: 30
    plot: {x: sample, y: bias}

  outside_wide:
    sample:
      - {function: "mmdcop.examples.populations:common_shock", options: {d: 5}}
      - {function: "mmdcop.examples.populations:two_regimes", options: {d: 5}}
      - {function: "mmdcop.examples.populations:skewed_t", options: {d: 5}}
      - {function: "mmdcop.examples.populations:counts", options: {d: 5}}
      - {function: "mmdcop.examples.populations:ratings", options: {d: 5}}
      - {function: "mmdcop.examples.populations:price_lists", options: {d: 5}}
    estimators: [matrix, vine]
    replications: 4
    plot: {x: sample, y: false_alarms}

  # ---- Choosing the family
  choice:
    family: &five [gaussian, student, clayton, gumbel, frank]
    tau: 0.5
    outliers: [top_left, bottom_left]
    epsilon: [0, 0.01, 0.05]
    estimators: [eight, plain_bic]
    replications: 30
    plot: {x: epsilon, panels: family, dashes: outliers, y: right_family}

  hard_choice:
    family: *five
    tau: [0.2, 0.5]
    outliers: top_left
    epsilon: 0.05
    n: [150, 1000]
    estimators: eight
    measures: &leaders {leader: "mmdcop.examples.usual:among_leaders"}
    replications: 30

  wide_choice:
    family: [gaussian, student, clayton, gumbel, frank, bb1, tawn]
    tau: 0.5
    outliers: top_left
    epsilon: 0.05
    estimators: chosen
    measures: *leaders
    replications: 20

  # ---- The test of fit
  power:
    family: *five
    fitted_family: *four
    tau: 0.4
    n: 300
    test: &test {n_resamples: 99, level: 0.05}
    estimators: [mmd_identity, reweighted, cramer_test]
    replications: 30
    plot: {x: fitted_family, panels: family}

  level:
    family: *four
    tau: 0.4
    n: 300
    margins: [uniform, "mmdcop.examples.populations:floor_5"]
    test: *test
    estimators: mmd_identity
    replications: 200

  # ---- Intervals
  default_interval:
    family: [gaussian, clayton, gumbel, frank, joe, marshall_olkin]
    tau: [0.02, 0.5, 0.9]
    n: [150, 1000]
    estimators: mmd_identity
    intervals: &default {method: default, n_resamples: 199}
    replications: 150
    plot: {x: tau, lines: n, panels: family}

  two_parameters:
    family: [student, bb1, tawn, marshall_olkin_2]
    tau: [0.2, 0.5]
    estimators: mmd_identity
    intervals: *default
    replications: 60

  tails:
    family: [clayton, gumbel_180, student]
    tau: 0.5
    outliers: top_left
    epsilon: [0, 0.05]
    estimand: lower_tail
    estimators: [mmd_probit]
    intervals: *default
    replications: 100

  classical_interval:
    family: *four
    tau: [0.03, 0.9]
    n: 150
    estimators: [cml, itau]
    intervals: *default
    replications: 60

  tied_interval:
    family: [gaussian, clayton, gumbel]
    tau: 0.5
    margins: ["mmdcop.examples.populations:zeros_60", "mmdcop.examples.populations:cap_20",
              {binom: [4, 0.6]}, {poisson: 3}, {bernoulli: 0.4}]
    estimators: mmd_identity
    intervals: *default
    replications: 60

  series:
    family: [gaussian, clayton]
    tau: 0.5
    serial: [0, 0.8]
    estimators: mmd_identity
    intervals: {method: [sandwich, block], n_resamples: 199}
    replications: 300

  contaminated_interval:
    family: gaussian
    tau: 0.5
    outliers: [none, top_left, bottom_left, uniform, diagonal, gaussian_neg]
    epsilon: 0.05
    estimators: reweighted
    intervals: {method: bootstrap, n_resamples: 99, contamination: 0.05}
    replications: 50

  # ---- Many columns
  matrices:
    family: gaussian
    d: [20, 50]
    correlation: [{banded: 0.7}, {factors: 2}]
    outliers: [none, top_left, uniform, spikes, gaps]
    epsilon: 0.05
    estimators: [scores, matrix, pairwise, mcd]
    replications: 3
    plot: {x: outliers, panels: [d, correlation]}

  student_matrix:
    family: student
    d: 20
    correlation: [{banded: 0.7}, {factors: 2}]
    outliers: spikes
    epsilon: [0, 0.02]
    estimand: df
    estimators: matrix
    replications: 6
    plot: {y: mean}

  penalty:
    family: gaussian
    d: 40
    n: 200
    correlation: {banded: 0.7}
    outliers: spikes
    epsilon: [0, 0.02]
    estimators: [sparse, lasso, mcd]
    replications: 5

  gaps_and_ties:
    family: gaussian
    d: 4
    correlation: {equal: 0.6}
    margins: [norm, "mmdcop.examples.populations:zeros_60", {binom: [4, 0.6]}, {bernoulli: 0.1}]
    outliers: [none, gaps, gaps_if_high]
    epsilon: 0.5
    estimand: rho
    estimators: matrix
    replications: 25
    plot: {x: outliers, y: bias}

  vines:
    sample: {function: "mmdcop.examples.populations:random_vine", options: {d: 5}}
    outliers: [none, top_left, uniform, spikes]
    epsilon: 0.05
    estimators: [their_vine, mmd_vine, vine]
    replications: 6
    plot: {x: outliers, y: divergence}

  vine_or_matrix:
    family: gaussian
    d: 10
    correlation: [{banded: 0.7}, {factors: 2}]
    outliers: spikes
    epsilon: [0, 0.02]
    estimators: [matrix, vine]
    replications: 3
