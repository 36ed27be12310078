compartments: [S, I, R, W]
infected: [I, W]
parameters: {K: 1e6, a: 0.5, gamma: 0.2, xi: 10, delta: 0.033}
equations:
  S: -a*S*W/(K+W)
  I: a*S*W/(K+W) - gamma*I
  R: gamma*I
  W: xi*I - delta*W
new_infections: {I: a*S*W/(K+W)}
initial_conditions: {S: 1000, W: 50000}
horizon: 100
