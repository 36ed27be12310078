# Influenza in a boarding school (British Medical Journal 1978), as modelled by Grinsztajn et al. (2021).
model:
  compartments: [S, I, R]
  infected: [I]
  parameters: {beta: 1, gamma: 1, inverse_k: 1}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*I/763}
    - {name: recovery, from: I, to: R, rate: gamma*I}
initial_conditions: {S: 762, I: 1}
horizon: 14
fit:
  parameters: {beta: [0, 10], gamma: [0, 5], inverse_k: [0, 5]}
  priors: {beta: {normal: [2, 1]}, gamma: {normal: [0.4, 0.5]}, inverse_k: {exponential: 5}}
  data:
    - {file: boarding_school.csv, time: day, value: in_bed, observes: I, dispersion: 1/inverse_k}
