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
add:
  parameters: {boost: {value: 1.1, min: 1, max: 5}}
  compartments: [tests]
  flows: [{name: testing, to: tests, rate: boost*N}]
start: 2020
end: 2035
interventions: [{from: 2026, scale: {gamma: boost}}]
targets: [{name: few, measure: I, at_most: 2000, by: 2030.5}]
