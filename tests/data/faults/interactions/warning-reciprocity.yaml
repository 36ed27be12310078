time_unit: day
strata: {age: [kid, adult]}
compartments: [S, I, R]
infected: [I]
parameters:
  q: 0.03
  gamma: 0.2
  C: {by: [age, age'], value: [[40, 6.25], [6.25, 12]]}
definitions: {N: S + I + R}
flows:
  - {name: infection, from: S, to: I, rate: "q*S*sum(C*I' over age')/sum(N)"}
  - {name: recovery, from: I, to: R, rate: gamma*I}
initial_conditions: {S: {kid: 1999, adult: 8000}, I.kid: 1}
horizon: 100
