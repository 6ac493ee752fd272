# yaml-language-server: $schema=schema.json
# Every output from a few replicates, to see that all works. Its numbers mean little.

output: quick

experiments:
  outlier_types: {epsilon: {step: 0.025}, replications: 10}
  families: {epsilon: {step: 0.025}, replications: 10}
  sample_size: {replications: 10}
  gamma_gaussian: {tau: {step: 0.3}, gamma: &gammas [0.25, 0.8], replications: 10}
  gamma_families: {tau: {step: 0.4}, gamma: *gammas, replications: 10}
  gamma_marshall_olkin: {gamma: *gammas, replications: 10}
  intervals: {replications: 5}
  interval_methods: {intervals: {n_resamples: 20}, replications: 5}
  worst_case: {epsilon: [0.01, 0.05], replications: 3}
  trade_off: {gamma: *gammas, replications: 2, top_up: null}
  gamma_by_n: {gamma: *gammas, replications: 5}
  theorem_1: {replications: 5}
  normal_limit: {replications: 10}
  local_minima: {gamma: default, replications: 5}
  sgd_with_outliers: {replications: 2}

timing: {replications: 2}
