# yaml-language-server: $schema=schema.json
# Not the paper's study: whether the default interval covers where a fit is too slow to repeat.

seed: 20261231
output: slow_fits
only: [slow_fits, second_parameter, near_one]

estimators:
  reweighted: {label: Reweighted, method: reweighted, color: "#000000"}

experiments:
  slow_fits:  # their default interval is `influence`
    family: [gaussian, clayton, student, bb1, tawn]
    tau: [0.5, 0.9]
    margins: [uniform, {randint: [0, 5]}, {randint: [0, 20]}, "mmdcop.examples.populations:floor_5"]
    estimators: [cml, reweighted]
    intervals: &default {method: default, n_resamples: 199}
    replications: 60

  second_parameter:
    family: student
    tau: 0.5
    margins: [uniform, {randint: [0, 20]}]
    estimand: df
    estimators: cml
    intervals: *default
    replications: 200

  near_one:  # and here it is `inversion`
    family: [gaussian, clayton, student, tawn]
    tau: 0.97
    margins: [{randint: [0, 5]}, {randint: [0, 50]}]
    estimators: reweighted
    intervals: *default
    replications: 50
