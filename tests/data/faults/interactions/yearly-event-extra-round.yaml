model:
  time_unit: year
  compartments: [S, I]
  infected: [I]
  parameters: {beta: {value: 2, min: 0}, gamma: {value: 1, min: 0}}
  definitions: {N: S + I}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*I/N}
    - {name: cure, from: I, to: S, rate: gamma*I}
  initial_conditions: {S: 5000, I: 5000}
parameters: {beta: 0, gamma: 0}
start: 2021-01-01
end: 2026-01-01
events: [{name: round, at: 2021-03-01, every: 1, until: 2024-03-01, move: {from: I, to: S, share: 0.5}}]
