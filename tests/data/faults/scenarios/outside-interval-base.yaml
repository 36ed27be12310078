model:
  time_unit: year
  compartments: [S, I, R]
  infected: [I]
  parameters: {beta: 1.5, gamma: 1}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*I/100000}
    - {name: recovery, from: I, to: R, rate: gamma*I}
initial_conditions: {S: 100000 - I, I: 100}
horizon: 12
uncertainty: {beta: [2, 3]}
