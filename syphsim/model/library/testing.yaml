name: testing
description: Testing, treatment and health complications (Alberta)
citation: >-
  Ho P, Bilak RJ, Ross R, Arevalo S, Zhang M (2025). Mathematical models in public health:
  forecasting syphilis deaths with improved testing strategies.
compartments:
  S: {label: Susceptible people, unit: people, description: susceptible}
  I: {label: Untested infected people, unit: people, description: "infected, not yet tested"}
  T: {label: People in treatment, unit: people, description: tested and in treatment}
  D: {label: People with complications, unit: people, description: with health complications}
infected: [I, T]
parameters:
  beta: {value: 0.7, min: 0, label: Transmission coefficient, unit: per person per unit of time, description: transmission coefficient}
  gamma: {value: 0.5, min: 0, label: Testing rate, unit: per unit of time, description: testing rate}
  psi: {value: 0.1, min: 0, label: Recovery rate in treatment, unit: per unit of time, description: recovery rate in treatment}
  d1: {value: 0.3, min: 0, label: Complication rate if untested, unit: per unit of time, description: complication rate of the untested}
  d2: {value: 0.2, min: 0, label: Complication rate in treatment, unit: per unit of time, description: complication rate in treatment}
  d3: {value: 0.4, min: 0, label: Complication rate from other causes, unit: per unit of time, description: complication rate from other causes}
  b: {value: 0.8, min: 0, label: Renewal, unit: people per unit of time, description: people who leave D and are replaced in S}
definitions:
  complication_rate: {value: d1*I + d2*T, label: Syphilis complications, unit: per unit of time}
flows:
  - {name: infection, from: S, to: I, rate: beta*S*I, label: Infections, unit: per unit of time}
  - {name: diagnosis, from: I, to: T, rate: gamma*I, label: Diagnoses, unit: per unit of time}
  - {name: recovery, from: T, to: S, rate: psi*T, label: Recoveries, unit: per unit of time}
  - {name: hidden_complication, from: I, to: D, rate: d1*I,
     label: Complications in untested people, unit: per unit of time}
  - {name: treatment_complication, from: T, to: D, rate: d2*T,
     label: Complications during treatment, unit: per unit of time}
  - {name: other_complication, from: S, to: D, rate: d3*S,
     label: Complications from other causes, unit: per unit of time}
  - {name: renewal, from: D, to: S, rate: b, label: People replaced, unit: per unit of time}
initial_conditions: {S: 9, I: 0.1}
horizon: 20
