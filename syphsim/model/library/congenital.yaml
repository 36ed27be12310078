name: congenital
description: A Petri net from maternal to congenital cases, one token a mother (Brazil, 2018)
citation: >-
  Valentim RAM, Caldeira-Silva GJP, da Silva RD, et al. (2022). Stochastic Petri net model describing
  the relationship between reported maternal and congenital syphilis cases in Brazil.
compartments:
  p0: maternal cases
  p1: diagnosed in prenatal care
  p2: not diagnosed in prenatal care
  p3: adequately treated
  p4: diagnosed, not adequately treated
  p5: congenital case, mother undiagnosed
  p6: no case, mother undiagnosed
  p7: congenital case, mother treated
  p8: no case, mother treated
  p9: congenital case, mother untreated
  p10: no case, mother untreated
# The three lambdas are those of the 2018 counts at pumlc 0.8. They do not follow pumlc.
parameters:
  pumlc: {value: 0.8, min: 0, max: 1, description: chance that an untreated case is passed on}
  lambda0: {value: 46805/60830, min: 0, max: 1, description: chance of diagnosis in prenatal care}
  lambda2: {value: 29373.75/46805, min: 0, max: 1, description: chance of treatment once diagnosed}
  lambda6: {value: 1287/29373.75, min: 0, max: 1, description: chance that a treated case is passed on}
definitions:
  congenital_cases: p5 + p7 + p9
flows:
  - {name: t0, from: p0, to: p1, rate: lambda0*p0}
  - {name: t1, from: p0, to: p2, rate: (1 - lambda0)*p0}
  - {name: t2, from: p1, to: p3, rate: lambda2*p1}
  - {name: t3, from: p1, to: p4, rate: (1 - lambda2)*p1}
  - {name: t4, from: p2, to: p5, rate: pumlc*p2}
  - {name: t5, from: p2, to: p6, rate: (1 - pumlc)*p2}
  - {name: t6, from: p3, to: p7, rate: lambda6*p3}
  - {name: t7, from: p3, to: p8, rate: (1 - lambda6)*p3}
  - {name: t8, from: p4, to: p9, rate: pumlc*p4}
  - {name: t9, from: p4, to: p10, rate: (1 - pumlc)*p4}
initial_conditions: {p0: 60830}
# Time only orders the firings. By 40, every token has come to rest.
horizon: 40
