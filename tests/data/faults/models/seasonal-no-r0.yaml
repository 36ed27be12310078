compartments: [S, I]
infected: [I]
parameters: {b0: 3, amp: 0.4, gamma: 2}
flows:
  - {from: S, to: I, rate: b0*(1+amp*cos(6.283185307179586*t))*S*I}
  - {from: I, to: S, rate: gamma*I}
initial_conditions: {S: 0.99, I: 0.01}
horizon: 20
