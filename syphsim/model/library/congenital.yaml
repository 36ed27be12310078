name: congenital
description: A Petri net from maternal to congenital cases, one token a mother (Brazil, 2018)
citation: >-
  Valentim RAM, Caldeira-Silva GJP, da Silva RD, et al. (2022). Stochastic Petri net model describing
  the relationship between reported maternal and congenital syphilis cases in Brazil.
compartments:
  p0: {label: Maternal cases, unit: people, description: maternal cases}
  p1: {label: Mothers diagnosed in prenatal care, unit: people, description: diagnosed in prenatal care}
  p2: {label: Mothers not diagnosed in prenatal care, unit: people, description: not diagnosed in prenatal care}
  p3: {label: Adequately treated mothers, unit: people, description: adequately treated}
  p4: {label: Diagnosed mothers not adequately treated, unit: people, description: "diagnosed, not adequately treated"}
  p5: {label: Congenital cases from undiagnosed mothers, unit: people, description: "congenital case, mother undiagnosed"}
  p6: {label: Unaffected births to undiagnosed mothers, unit: people, description: "no case, mother undiagnosed"}
  p7: {label: Congenital cases from treated mothers, unit: people, description: "congenital case, mother treated"}
  p8: {label: Unaffected births to treated mothers, unit: people, description: "no case, mother treated"}
  p9: {label: Congenital cases from untreated mothers, unit: people, description: "congenital case, mother untreated"}
  p10: {label: Unaffected births to untreated mothers, unit: people, description: "no case, mother untreated"}
# The three lambdas are those of the 2018 counts at pumlc 0.8. They do not follow pumlc.
parameters:
  pumlc: {value: 0.8, min: 0, max: 1, label: Transmission probability if untreated, unit: share, description: chance that an untreated case is passed on}
  lambda0: {value: 46805/60830, min: 0, max: 1, label: Probability of prenatal diagnosis, unit: share, description: chance of diagnosis in prenatal care}
  lambda2: {value: 29373.75/46805, min: 0, max: 1, label: Probability of treatment, unit: share, description: chance of treatment once diagnosed}
  lambda6: {value: 1287/29373.75, min: 0, max: 1, label: Transmission probability if treated, unit: share, description: chance that a treated case is passed on}
definitions:
  congenital_cases: {value: p5 + p7 + p9, label: Congenital cases, unit: people}
flows:
  - {name: t0, from: p0, to: p1, rate: lambda0*p0, label: Prenatal diagnoses, unit: per unit of time}
  - {name: t1, from: p0, to: p2, rate: (1 - lambda0)*p0, label: Missed diagnoses, unit: per unit of time}
  - {name: t2, from: p1, to: p3, rate: lambda2*p1, label: Adequate treatments, unit: per unit of time}
  - {name: t3, from: p1, to: p4, rate: (1 - lambda2)*p1,
     label: Missed or inadequate treatments, unit: per unit of time}
  - {name: t4, from: p2, to: p5, rate: pumlc*p2, label: Transmissions from undiagnosed mothers, unit: per unit of time}
  - {name: t5, from: p2, to: p6, rate: (1 - pumlc)*p2,
     label: Unaffected births to undiagnosed mothers, unit: per unit of time}
  - {name: t6, from: p3, to: p7, rate: lambda6*p3, label: Transmissions from treated mothers, unit: per unit of time}
  - {name: t7, from: p3, to: p8, rate: (1 - lambda6)*p3,
     label: Unaffected births to treated mothers, unit: per unit of time}
  - {name: t8, from: p4, to: p9, rate: pumlc*p4, label: Transmissions from untreated mothers, unit: per unit of time}
  - {name: t9, from: p4, to: p10, rate: (1 - pumlc)*p4,
     label: Unaffected births to untreated mothers, unit: per unit of time}
initial_conditions: {p0: 60830}
# Time only orders the firings. By 40, every token has come to rest.
horizon: 40
