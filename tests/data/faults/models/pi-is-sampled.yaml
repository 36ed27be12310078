compartments: [S, I]
infected: [I]
parameters: {b0: 3, amp: 0.4, gamma: 2, pi: 3.141592653589793}
flows:
  - {from: S, to: I, rate: b0*(1+amp*cos(2*pi*t))*S*I}
  - {from: I, to: S, rate: gamma*I}
initial_conditions: {S: 0.7, I: 0.3}
horizon: 1
