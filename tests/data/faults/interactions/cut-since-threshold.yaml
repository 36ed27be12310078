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
start: 2020
end: 2035
economics: {from: 2026, discount: 0.03, cost: 40*cure, dalys: 0.01*I}
targets: [{name: halve, measure: infection, cut: 0.5, since: 2026, by: 2030}]
