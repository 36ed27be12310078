compartments: [X, I, Y]
infected: [I, Y]
parameters: {a: 1, b: 0.5, K: 2, sigma: 13, alpha: 73, beta: 80, r: a - b, g: r/K}
definitions: {N: X+I+Y}
equations:
  X: r*X - g*X*N - beta*X*Y
  I: beta*X*Y - (sigma+b+g*N)*I
  Y: sigma*I - (alpha+b+g*N)*Y
new_infections: {I: beta*X*Y}
initial_conditions: {X: 2, Y: 0.01}
horizon: 50
