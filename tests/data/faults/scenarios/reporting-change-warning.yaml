model:
  time_unit: day
  compartments: [S, I, R]
  infected: [I]
  parameters: {beta: 0.3, gamma: 0.1, rho: 1, eff: 1}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*I/100000}
    - {name: recovery, from: I, to: R, rate: gamma*I}
initial_conditions: {S: 100000 - I, I: 10}
horizon: 140
interventions: [{from: 70, scale: {rho: eff}}]
fit:
  method: poisson
  parameters: {beta: [0, 3], rho: [0, 1], eff: [0.1, 10]}
  data:
    - {file: reporting-change-warning.csv, observes: rho*infection}
