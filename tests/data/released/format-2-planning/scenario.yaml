# Written by syphsim: the scenario as it was run. Running it gives the same numbers.
format: 2
syphsim_version: 1.1.0
name: planning
cautions: [These values are made up.]
model:
  name: planning
  time_unit: year
  strata:
    sex: [f, m]
  compartments:
    S: ''
    I: ''
    balance:
      signed: true
      by: []
  infected: [I]
  parameters:
    beta: 2
    gamma:
      by: sex
      value: {f: 1, m: 1}
    share:
      value: 0.5
      min: 0.0
      max: 1.0
      unit: share
      range: [0.3, 0.7]
      source: assumed
      structural: true
    price:
      series: {'2020-01-01': 10, '2021-01-01': 30}
      between: step
  flows:
  - {name: infection, from: S, to: I, rate: beta*S*I/(S + I)}
  - {name: cure, from: I, to: S, rate: gamma*I}
  events:
  - name: drive
    at: '2021-01-01'
    move: {from: I.f, to: S.f, share: share}
  headline: ['final:I', 'total:drive']
initial_conditions:
  S: {each: 9000}
  I: {each: 1000}
  balance: -5
start: '2020-01-01'
end: '2022-01-01'
output_step: 0.5
burn_in: 20
solver: {method: auto, runs: 2, seed: 1}
uncertainty:
  beta:
    central: 2.0
    range: [1.8, 2.3]
  gamma:
    gamma: [100.0, 100.0]
targets:
- {name: few, measure: I.f, at_most: 4000.0, by: 2022.0}
- {name: halved, measure: infection, cut: 0.5, since: 2020.0, by: 2022.0}
economics: {from: 2020.0, discount: 0, cost: price*drive, dalys: I}
reported:
- {name: cure, observes: cure, kind: count, method: negative-binomial, from: 2020.0, period: 1.0, dispersion: 20}
