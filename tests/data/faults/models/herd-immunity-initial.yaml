compartments: [S, I, R]
infected: [I]
parameters: {beta: 0.5, gamma: 0.2, p: {value: 0.3, min: 0, max: 0.99}}
flows:
  - {from: S, to: I, rate: beta*S*I}
  - {from: I, to: R, rate: gamma*I}
initial_conditions: {S: 1 - p - 0.0001, I: 0.0001, R: p}
horizon: 200
