# Written by syphsim: the scenario as it was run. Running it gives the same numbers.
format: 2
syphsim_version: 1.1.0
name: strata-and-events
model:
  name: keep
  strata:
    age: [young, middle, old]
    sex: [f, m]
  compartments:
    S: susceptible
    I: infected
    cases:
      by: []
      description: diagnoses so far
  infected: [I]
  parameters:
    beta: 2.4
    gamma:
      by: sex
      value: {f: 1, m: 1.5}
    width:
      by: age
      value: {young: 10, middle: 15, old: 20}
    activity:
      by: age
      value: {young: 1.5, middle: 1, old: 0.3}
    entrants:
      by: sex
      value: {f: 510, m: 490}
    later: 2
  definitions: {N: S + I, infectious: sum(activity*I over age)/sum(activity*N over age), force: beta*activity*sum((sex
      != sex')*infectious' over sex')}
  flows:
  - {name: entry, to: S.young, rate: entrants}
  - {name: infection, from: S, to: I, rate: force*S}
  - {name: treatment, from: I, to: S, rate: gamma*I}
  - {name: diagnosis, to: cases, rate: sum(gamma*I)}
  - {name: exit_S, from: S.old, rate: S.old/width.old}
  - {name: exit_I, from: I.old, rate: I.old/width.old}
  moves:
  - {name: ageing, along: age, rate: 1/width}
  events:
  - name: rounds
    at: 4
    every: 2
    until: 9
    move:
      from: I.young
      to: S.young
      share:
        by: sex
        value: {f: 0.5, m: 0.3}
  - name: response
    when: I < 12000
    set: {gamma: 1.1*gamma}
parameters:
  beta:
    series: {2: 2.4, 8: later}
  activity.old: 0.4*(1 + (width.old > 15))
initial_conditions: {S: 0.99*entrants*width, I: 0.01*entrants*width}
start: 0
horizon: 12
output_step: 0.05
burn_in: 5
solver: {method: auto, runs: 2, seed: 1}
interventions:
- name: intervention 1
  from: 3
  until: 9
  scale: {gamma.m: 1.2}
uncertainty:
  later:
    uniform: [1.8, 2.2]
  gamma.f:
    uniform: [0.9, 1.1]
