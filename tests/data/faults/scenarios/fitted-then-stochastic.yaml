model:
  time_unit: day
  compartments: [S, I, R]
  infected: [I]
  parameters: {beta: 0.3, gamma: 0.1}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*I/100000}
    - {name: recovery, from: I, to: R, rate: gamma*I}
initial_conditions: {S: 100000 - I, I: 10.0018}
horizon: 140
