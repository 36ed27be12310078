name: seirs
description: Incubation, infection, recovery and waning (China, 2011 to 2020)
citation: >-
  Zhao T, Zhang Z, Jiao H, Liao Y (2023). Mathematical analysis of the transmission dynamics
  of syphilis in China. J Pure Appl Math 7(1):32-36. The betas are the printed ones divided by 400.
time_unit: year
compartments:
  S: susceptible
  E: incubating
  I: infected, with symptoms
  R: recovered
infected: [E, I]
parameters:
  Lambda: {value: 10010000, min: 0, description: people recruited each year}
  mu: {value: 0.00709, min: 0, description: natural death rate}
  d: {value: 0.0001393, min: 0, description: death rate from syphilis}
  c1: {value: 20, min: 0, description: new partners a year while incubating}
  c2: {value: 20, min: 0, description: new partners a year with symptoms}
  # The printed 0.121e-7 and 0.269e-7 give R0 = 421.9, not the paper's 1.0556.
  beta1: {value: 3.025e-11, min: 0, description: transmission while incubating}
  beta2: {value: 6.725e-11, min: 0, description: transmission with symptoms}
  w: {value: 0.13, min: 0, description: rate at which symptoms appear}
  gamma: {value: 0.8, min: 0, description: treatment rate with symptoms}
  alpha: {value: 0.9626, min: 0, description: treatment rate while incubating}
  delta: {value: 1.659e-6, min: 0, description: rate of losing immunity}
flows:
  - {name: recruitment, to: S, rate: Lambda}
  - {name: infection, from: S, to: E, rate: c1*beta1*S*E + c2*beta2*S*I}
  - {name: progression, from: E, to: I, rate: w*E}
  - {name: early_treatment, from: E, to: R, rate: alpha*E}
  - {name: treatment, from: I, to: R, rate: gamma*I}
  - {name: waning, from: R, to: S, rate: delta*R}
  - {name: syphilis_death, from: I, rate: d*I}
  - {name: death_S, from: S, rate: mu*S}
  - {name: death_E, from: E, rate: mu*E}
  - {name: death_I, from: I, rate: mu*I}
  - {name: death_R, from: R, rate: mu*R}
# The state at the end of 2010.
initial_conditions: {S: 1411780000, E: 3000000, I: 358534, R: 295000}
start: 2011
horizon: 10
