compartments: [S, I, R, C]
infected: [I]
parameters: {beta: 0.19, gamma: 0.2, N: 1000}
equations:
  S: -beta*S*I/N
  I: beta*S*I/N - gamma*I
  R: gamma*I
  C: beta*S*I/N
new_infections: {I: beta*S*I/N}
initial_conditions: {S: 900, I: 100, C: 100}
horizon: 100
