model:
  time_unit: day
  compartments: [S, I, R]
  infected: [I]
  parameters: {beta: 0.3, gamma: 0.1}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*I/100000}
    - {name: recovery, from: I, to: R, rate: gamma*I}
initial_conditions: {S: 100000 - I, I: 10}
horizon: 140
fit:
  method: negative-binomial
  parameters: {beta: [0, 3], gamma: [0.01, 1]}
  data:
    - {file: one-dispersion.csv, value: clean, observes: infection}
    - {file: one-dispersion.csv, value: noisy, observes: recovery}
