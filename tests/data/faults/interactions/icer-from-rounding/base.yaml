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
add: {parameters: {price: 10}}
initial_conditions: {S: 9990, I: 10}
start: 2020
end: 2040
economics: {discount: 0.03, cost: price*cure, dalys: 0.1*I}
