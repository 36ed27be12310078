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
add: {parameters: {t0: 2029}}
start: 2020
end: 2035
events: [{at: t0, set: {gamma: 1.8}}]
targets: [{name: few, measure: I, at_most: 2000, by: 2030.5}]
