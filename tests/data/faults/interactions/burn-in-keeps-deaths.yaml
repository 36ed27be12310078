time_unit: year
compartments: [S, I, R, deaths]
infected: [I]
parameters: {beta: 3, gamma: 1, w: 0.5, alpha: 0.02}
definitions: {N: S + I + R}
flows:
  - {name: infection, from: S, to: I, rate: beta*S*I/N}
  - {name: cure, from: I, to: R, rate: gamma*I}
  - {name: waning, from: R, to: S, rate: w*R}
  - {name: dying, from: I, to: deaths, rate: alpha*I}
  - {name: birth, to: S, rate: alpha*I}
initial_conditions: {S: 9990, I: 10}
horizon: 10
burn_in: 100
