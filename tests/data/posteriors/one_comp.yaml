# The model and data `one_comp_mm_elim_abs` of posteriordb (BSD-3).
model:
  compartments: [C]
  parameters: {k_a: 1, K_m: 1, V_m: 1, sigma: 1}
  equations: {C: 15*k_a*exp(-k_a*t) - V_m/2*C/(K_m + C)}
initial_conditions: {C: 0}
horizon: 10
fit:
  parameters: {k_a: [0, 1000], K_m: [0, 1e5], V_m: [0, 1e5], sigma: [0, 1000]}
  priors: {k_a: {cauchy: [0, 1]}, K_m: {cauchy: [0, 1]}, V_m: {cauchy: [0, 1]}, sigma: {cauchy: [0, 1]}}
  data:
    - {file: one_comp.csv, observes: C, method: lognormal, sd: sigma}
