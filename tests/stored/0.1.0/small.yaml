# Every rule of the workflow, at the least cost.
only: [sample_size, gamma_marshall_olkin, intervals, mine, timing]
outliers:
  dot: {point: [0, 1]}
experiments:
  sample_size: {n: [50, 100], epsilon: [0, 0.1], replications: 5}
  gamma_marshall_olkin: {params: {alpha: [0.3, 0.6]}, gamma: [0.4, 0.8], n: 100, replications: 5}
  intervals: {family: clayton, n: 100, intervals: {n_resamples: 20}, replications: 5}
  mine: {family: gumbel, tau: 0.5, outliers: dot, epsilon: 0.2, n: 100, replications: 5}
timing: {family: gaussian, n: 50, replications: 2}
