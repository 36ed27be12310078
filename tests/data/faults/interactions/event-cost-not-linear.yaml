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
horizon: 2
events: [{name: campaign, at: 1, move: {from: I, to: S, share: 0.5}}]
economics:
  discount: 0
  cost: 10*campaign + 1000*(campaign > 0)
  dalys: 10*max(campaign - 100, 0)
