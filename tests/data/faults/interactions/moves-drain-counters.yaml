time_unit: year
strata: {age: [kid, adult, old]}
compartments: [S, I, deaths, cases]
infected: [I]
parameters:
  beta: 2
  gamma: 1
  alpha: 0.01
  mu: {kid: 0.01, adult: 0.005, old: 0.08}
  width: {kid: 15, adult: 50, old: 35}
definitions: {N: S + I, per_head: cases/N}
flows:
  - {name: birth, to: S.kid, rate: 100}
  - {name: infection, from: S, to: I, rate: beta*S*sum(I)/sum(N)}
  - {name: cure, from: I, to: S, rate: gamma*I}
  - {name: dying, from: I, to: deaths, rate: alpha*I}
  - {name: diagnosis, to: cases, rate: gamma*I}
moves:
  - {name: ageing, along: age, rate: 1/width}
  - {name: exit, rate: mu}
initial_conditions: {S: {kid: 1000, adult: 3000, old: 1000}, I.adult: 100}
horizon: 50
