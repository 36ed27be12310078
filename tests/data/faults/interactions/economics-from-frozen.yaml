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
add: {parameters: {t0: 2022}}
start: 2020
end: 2030
interventions: [{from: t0, scale: {gamma: 1.2}}]
economics: {from: t0, discount: 0, cost: 1, dalys: I}
