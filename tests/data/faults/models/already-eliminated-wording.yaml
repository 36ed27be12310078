compartments: [S, E, I, T]
infected: [E, I]
parameters: {Lambda: 417, mu: 0.016, d: 0.1, k: 0.005, r: 2, p: 0.4, sigma: 0.9, bc: 7.5}
definitions: {N: S+E+I+T}
equations:
  S: Lambda - bc*S*I/N - mu*S
  E: bc*S*I/N - p*bc*E*I/N - (mu+k)*E + sigma*bc*T*I/N
  I: p*bc*E*I/N + k*E - (mu+r+d)*I
  T: r*I - sigma*bc*T*I/N - mu*T
new_infections: {E: bc*S*I/N + sigma*bc*T*I/N}
initial_conditions: {S: 13250, E: 10500, I: 1000, T: 250}
horizon: 300
