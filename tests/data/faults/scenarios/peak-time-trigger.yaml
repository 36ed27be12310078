# Each campaign starts at I = 200, so the peaks are equal, and the last gives the time.
model:
  compartments: [S, I]
  infected: [I]
  parameters: {beta: 2, gamma: 1}
  flows:
    - {from: S, to: I, rate: beta*S*I/1000}
    - {from: I, to: S, rate: gamma*I}
initial_conditions: {S: 990, I: 10}
horizon: 10
events:
  - {name: campaign, when: I > 200, move: {from: I, to: S, share: 0.8}}
