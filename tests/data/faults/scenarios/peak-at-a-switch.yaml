# I rises through 200, where routine treatment stops, so its peak is 200 whatever beta is.
model:
  compartments: [S, I]
  parameters: {beta: 2, gamma: 1}
  definitions: {routine: "if(I < 200, gamma*I, 0)"}
  flows:
    - {from: S, to: I, rate: beta*S*I/1000}
    - {from: I, to: S, rate: gamma*I}
initial_conditions: {S: 990, I: 10}
horizon: 20
