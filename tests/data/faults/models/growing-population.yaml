compartments: [S, I, R]
infected: [I]
parameters: {b: 0.04, d: 0.02, eps: 0.05, lambda: 0.6, c: 0.2, e: 0.1}
definitions: {N: S+I+R}
equations:
  S: b*N - lambda*S*I/N - d*S + e*R
  I: lambda*S*I/N - (d+eps+c)*I
  R: c*I - (d+e)*R
new_infections: {I: lambda*S*I/N}
initial_conditions: {S: 990, I: 10}
horizon: 100
