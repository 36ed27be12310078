time_unit: day
compartments: [I]
parameters: {a: 0}
flows: [{from: I, rate: a*I}]
initial_conditions: {I: 100}
horizon: 3652.5
economics: {discount: 0.03, cost: 1, dalys: 0.2*I}
