compartments: {S: susceptible, I: infected, R: recovered cases}
infected: [I]
parameters: {beta: 0.3, gamma: 0.2}
equations:
  S: -beta*S*I/1000
  I: beta*S*I/1000 - gamma*I
  R: gamma*I
initial_conditions: {S: 590, I: 10, R: 400}
horizon: 100
