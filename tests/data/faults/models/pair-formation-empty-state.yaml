compartments: [X0, X1, P00, P01, P11]
infected: [X1, P01, P11]
parameters: {rho: 5, sigma: 2, beta: 10, gamma: 0.5}
definitions: {X: X0+X1}
equations:
  X0: -rho*X0 + sigma*(2*P00+P01) + gamma*X1
  X1: -rho*X1 + sigma*(2*P11+P01) - gamma*X1
  P00: rho*X0^2/(2*X) - sigma*P00 + gamma*P01
  P01: rho*X0*X1/X - sigma*P01 - beta*P01 - gamma*P01 + 2*gamma*P11
  P11: rho*X1^2/(2*X) - sigma*P11 + beta*P01 - 2*gamma*P11
new_infections: {P11: beta*P01}
initial_conditions: {X0: 990, X1: 10}
horizon: 50
