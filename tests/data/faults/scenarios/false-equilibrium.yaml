model:
  compartments: [X]
  parameters: {c: 2}
  flows: [{name: arrivals, to: X, rate: c*t}]
horizon: 10
