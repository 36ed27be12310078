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
start: 2010
fit:
  method: least-squares
  parameters: {beta: [0.1, 5], I: [1, 1000]}
  data:
    - {file: already-cumulative.csv, observes: infection, kind: cumulative}
