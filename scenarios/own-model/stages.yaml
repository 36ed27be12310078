# A model file to copy from. Its values are illustrative.
name: stages
description: Syphilis by stage, in one group at risk
time_unit: year
compartments:
  S: susceptible
  E: incubating
  P: primary or secondary stage
  L: latent
infected: [E, P, L]
parameters:
  beta: {value: 5, min: 0, description: infections caused in a year by one infectious person}
  onset: {value: 365/25, min: 0, description: rate at which the first sore appears}
  latency: {value: 365/150, min: 0, description: rate of entering the latent stage}
  care: {value: 1, min: 0, description: rate of seeking care with symptoms}
  screening: {value: 0.3, min: 0, description: tests a year for each person}
  turnover: {value: 1/25, min: 0, description: rate of leaving the group}
definitions:
  N: S + E + P + L
  prevalence: (E + P + L)/N
flows:
  - {name: infection, from: S, to: E, rate: beta*S*P/N}
  - {name: onset_of_sores, from: E, to: P, rate: onset*E}
  - {name: to_latency, from: P, to: L, rate: latency*P}
  - {name: early_treatment, from: P, to: S, rate: (care + screening)*P}
  - {name: late_treatment, from: L, to: S, rate: screening*L}
  - {name: entry, to: S, rate: turnover*N}
  - {from: S, rate: turnover*S}
  - {from: E, rate: turnover*E}
  - {from: P, rate: turnover*P}
  - {from: L, rate: turnover*L}
initial_conditions: {S: 19980, P: 20}
start: 2020
horizon: 25
