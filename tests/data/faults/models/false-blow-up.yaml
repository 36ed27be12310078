compartments: [S, I, x]
infected: [I]
parameters: {mu: 1/50, beta: 365, gamma: 36.5, kappa: 0.365, omega: 5000}
equations:
  S: mu*(1-x) - beta*S*I - mu*S
  I: beta*S*I - gamma*I - mu*I
  x: kappa*x*(1-x)*(-1+omega*I)
new_infections: {I: beta*S*I}
initial_conditions: {S: 0.05, I: 0.0001, x: 0.95}
horizon: 200
