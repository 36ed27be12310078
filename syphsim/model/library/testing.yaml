name: testing
description: Testing, treatment and health complications (Alberta)
citation: >-
  Ho P, Bilak RJ, Ross R, Arevalo S, Zhang M (2025). Mathematical models in public health:
  forecasting syphilis deaths with improved testing strategies.
compartments:
  S: susceptible
  I: infected, not yet tested
  T: tested and in treatment
  D: with health complications
infected: [I, T]
parameters:
  beta: {value: 0.7, min: 0, description: transmission coefficient}
  gamma: {value: 0.5, min: 0, description: testing rate}
  psi: {value: 0.1, min: 0, description: recovery rate in treatment}
  d1: {value: 0.3, min: 0, description: complication rate of the untested}
  d2: {value: 0.2, min: 0, description: complication rate in treatment}
  d3: {value: 0.4, min: 0, description: complication rate from other causes}
  b: {value: 0.8, min: 0, description: people who leave D and are replaced in S}
definitions:
  complication_rate: d1*I + d2*T
flows:
  - {name: infection, from: S, to: I, rate: beta*S*I}
  - {name: diagnosis, from: I, to: T, rate: gamma*I}
  - {name: recovery, from: T, to: S, rate: psi*T}
  - {name: hidden_complication, from: I, to: D, rate: d1*I}
  - {name: treatment_complication, from: T, to: D, rate: d2*T}
  - {name: other_complication, from: S, to: D, rate: d3*S}
  - {name: renewal, from: D, to: S, rate: b}
initial_conditions: {S: 9, I: 0.1}
horizon: 20
