# Alberta's outbreak as in fit.yaml, with a prior on each value that is fixed there by assumption.
# Use it with --bayes. The central values are those of fit.yaml, and the 95% ranges are assumed too.
name: alberta-priors
extends: fit.yaml
add:
  parameters: {at_risk: 100000, transmission: 1.5, extra_risk: 0.05}
parameters: {beta: transmission/at_risk, b: at_risk*d3, d1: d3 + extra_risk}
initial_conditions: {S: at_risk - I}
fit:
  parameters:
    transmission: [0, 10]
    I: [1, 5000]
    at_risk: [10000, 1e6]
    gamma: [0.1, 8]
    psi: [1, 100]
    extra_risk: [0, 1]
    d2: [0, 1]
    d3: [0, 0.5]
  priors:
    at_risk: {central: 100000, range: [40000, 250000]}
    gamma: {central: 1, range: [0.5, 2]}
    psi: {central: 12, range: [6, 24]}
    extra_risk: {central: 0.05, range: [0.025, 0.1]}
    d2: {central: 0.05, range: [0.025, 0.1]}
    d3: {central: 1/20, range: [1/40, 1/10]}
