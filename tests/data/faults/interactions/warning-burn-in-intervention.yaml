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
end: 2030
burn_in: equilibrium
interventions: [{name: old programme, from: 2000, until: 2020, set: {gamma: 1.5}}]
