time_unit: day
compartments: [X]
flows: [{name: tests, to: X, rate: 1}]
start: 2020-01-01
end: 2030-01-01
economics: {from: 2022, discount: 0, cost: tests, dalys: 0}
targets: [{measure: X, at_least: 2500, by: 2028}]
