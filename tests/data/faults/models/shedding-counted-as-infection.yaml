compartments: [S, I, W, R]
infected: [I, W]
parameters: {bI: 0.25, bW: 0.5, gamma: 0.25, xi: 0.1}
flows:
  - {from: S, to: I, rate: bI*S*I + bW*S*W}
  - {from: I, to: R, rate: gamma*I}
  - {to: W, rate: xi*I}
  - {from: W, rate: xi*W}
initial_conditions: {S: 0.999, I: 0.001}
horizon: 300
