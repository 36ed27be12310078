# Written by syphsim: the scenario as it was run. Running it gives the same numbers.
format: 2
syphsim_version: 1.1.0
name: stored
model:
  name: stages
  description: Syphilis by stage, in one group at risk
  time_unit: year
  compartments: {S: susceptible, E: incubating, P: primary or secondary stage, L: latent}
  infected: [E, P, L]
  parameters:
    beta: {value: 5, min: 0.0, description: infections caused in a year by one infectious person}
    onset: {value: 365/25, min: 0.0, description: rate at which the first sore appears}
    latency: {value: 365/150, min: 0.0, description: rate of entering the latent stage}
    care: {value: 1, min: 0.0, description: rate of seeking care with symptoms}
    screening: {value: 0.3, min: 0.0, description: tests a year for each person}
    turnover: {value: 1/25, min: 0.0, description: rate of leaving the group}
  definitions: {N: S + E + P + L, prevalence: (E + P + L)/N}
  flows:
  - {name: infection, from: S, to: E, rate: beta*(1 + 0.1*sin(2*pi*t))*S*P/N}
  - {name: onset_of_sores, from: E, to: P, rate: onset*E}
  - {name: to_latency, from: P, to: L, rate: latency*P}
  - {name: early_treatment, from: P, to: S, rate: (care + screening)*P}
  - {name: late_treatment, from: L, to: S, rate: screening*L}
  - {name: entry, to: S, rate: turnover*N}
  - {name: S_to_outside, from: S, rate: turnover*S}
  - {name: E_to_outside, from: E, rate: turnover*E}
  - {name: P_to_outside, from: P, rate: turnover*P}
  - {name: L_to_outside, from: L, rate: turnover*L}
parameters: {beta: 5, onset: 365/25, latency: 365/150, care: 1, screening: 0.3, turnover: 1/25}
initial_conditions: {S: 19980, E: 0, P: 20, L: 0}
start: '2020-07-01'
end: '2045-07-01'
output_step: 5
solver: {method: lsoda, rtol: 1.0e-09, runs: 50, seed: 3}
interventions:
- name: screening built up
  from: '2032-03-01'
  until: 2037
  ramp: {screening: 2}
- name: intervention 2
  from: 2025
  until: '2026-10-15'
  scale: {care: 2}
- name: intervention 3
  from: 2040
  set: {beta: beta/2}
reference:
- {measure: 'final:N', value: 20000.0, tolerance: 1.0e-06, source: births equal deaths}
uncertainty:
  beta:
    draws: [4.5, 5.0, 5.5]
  care:
    normal: [1.0, 0.1]
  P:
    uniform: [10.0, 30.0]
