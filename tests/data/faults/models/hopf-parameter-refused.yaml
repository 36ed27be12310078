compartments: [S, I, R, W]
infected: [I]
parameters: {beta: 260, gamma: 17, kappa: 0.1, mu: 1/80, nu: 1}
equations:
  S: mu - beta*S*I + 2*kappa*W - mu*S
  I: beta*S*I - gamma*I - mu*I
  R: gamma*I - 2*kappa*R + nu*beta*I*W - mu*R
  W: 2*kappa*R - 2*kappa*W - nu*beta*I*W - mu*W
new_infections: {I: beta*S*I}
initial_conditions: {S: 0.07, I: 0.005, R: 0.8, W: 0.125}
horizon: 100
