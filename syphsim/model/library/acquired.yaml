name: acquired
description: Sexual transmission between men and women, with complications (Brazil, 2018)
citation: >-
  de Albuquerque DS, Dias CM. Modeling the vertical transmission of syphilis.
  Equations 1 to 6.
time_unit: day
compartments:
  S_m: susceptible men
  S_f: susceptible women
  I_m: infected men
  I_f: infected women
  C: people with complications
  T: treated people
infected: [I_m, I_f, C]
parameters:
  alpha1: {value: 1.0115e-6, min: 0, description: transmission from women to men}
  alpha2: {value: 6.885e-7, min: 0, description: transmission from men to women}
  r1: {value: 1/14, min: 0, description: treatment rate of men}
  r2: {value: 1/14, min: 0, description: treatment rate of women}
  beta1: {value: 0.004286, min: 0, description: complication rate of men}
  beta2: {value: 0.002857, min: 0, description: complication rate of women}
  nu: {value: 1/21, min: 0, description: treatment rate of complications}
  delta: {value: 1.56e-8, min: 0, description: death rate from complications}
  pi1: {value: 0, min: 0, description: men recruited each day}
  pi2: {value: 0, min: 0, description: women recruited each day}
  mu: {value: 0, min: 0, description: natural death rate}
flows:
  - {name: infection_m, from: S_m, to: I_m, rate: alpha1*I_f*S_m}
  - {name: infection_f, from: S_f, to: I_f, rate: alpha2*I_m*S_f}
  - {name: recovery_m, from: I_m, to: T, rate: r1*I_m}
  - {name: recovery_f, from: I_f, to: T, rate: r2*I_f}
  - {name: complication_m, from: I_m, to: C, rate: beta1*I_m}
  - {name: complication_f, from: I_f, to: C, rate: beta2*I_f}
  - {name: complication_treatment, from: C, to: T, rate: nu*C}
  - {name: syphilis_death, from: C, rate: delta*C}
  - {name: recruitment_m, to: S_m, rate: pi1}
  - {name: recruitment_f, to: S_f, rate: pi2}
  - {name: death_S_m, from: S_m, rate: mu*S_m}
  - {name: death_S_f, from: S_f, rate: mu*S_f}
  - {name: death_I_m, from: I_m, rate: mu*I_m}
  - {name: death_I_f, from: I_f, rate: mu*I_f}
  - {name: death_C, from: C, rate: mu*C}
  - {name: death_T, from: T, rate: mu*T}
# The paper's N1 and N2.
disease_free: {S_m: S_m, S_f: S_f}
initial_conditions: {S_m: 50000, S_f: 50000, I_m: 1970, I_f: 1380}
horizon: 365
