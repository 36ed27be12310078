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
add: {compartments: [cases], flows: [{name: diagnosis, to: cases, rate: gamma*I}]}
horizon: 10
economics: {discount: 0, cost: 40*cases, dalys: 0.1*I}
