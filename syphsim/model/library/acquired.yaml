name: acquired
description: Sexual transmission between men and women, with complications (Brazil, 2018)
citation: >-
  de Albuquerque DS, Dias CM. Modeling the vertical transmission of syphilis.
  Equations 1 to 6.
time_unit: day
compartments:
  S_m: {label: Susceptible men, unit: people, description: susceptible men}
  S_f: {label: Susceptible women, unit: people, description: susceptible women}
  I_m: {label: Infected men, unit: people, description: infected men}
  I_f: {label: Infected women, unit: people, description: infected women}
  C: {label: People with complications, unit: people, description: people with complications}
  T: {label: Treated people, unit: people, description: treated people}
infected: [I_m, I_f, C]
parameters:
  alpha1: {value: 1.0115e-6, min: 0, label: Transmission coefficient to men, unit: per person per day, description: transmission from women to men}
  alpha2: {value: 6.885e-7, min: 0, label: Transmission coefficient to women, unit: per person per day, description: transmission from men to women}
  r1: {value: 1/14, min: 0, label: Treatment rate of men, unit: per day, description: treatment rate of men}
  r2: {value: 1/14, min: 0, label: Treatment rate of women, unit: per day, description: treatment rate of women}
  beta1: {value: 0.004286, min: 0, label: Complication rate of men, unit: per day, description: complication rate of men}
  beta2: {value: 0.002857, min: 0, label: Complication rate of women, unit: per day, description: complication rate of women}
  nu: {value: 1/21, min: 0, label: Treatment rate of complications, unit: per day, description: treatment rate of complications}
  delta: {value: 1.56e-8, min: 0, label: Death rate from complications, unit: per day, description: death rate from complications}
  pi1: {value: 0, min: 0, label: Recruitment of men, unit: people per day, description: men recruited each day}
  pi2: {value: 0, min: 0, label: Recruitment of women, unit: people per day, description: women recruited each day}
  mu: {value: 0, min: 0, label: Natural death rate, unit: per day, description: natural death rate}
flows:
  - {name: infection_m, from: S_m, to: I_m, rate: alpha1*I_f*S_m, label: Infections in men, unit: per day}
  - {name: infection_f, from: S_f, to: I_f, rate: alpha2*I_m*S_f, label: Infections in women, unit: per day}
  - {name: recovery_m, from: I_m, to: T, rate: r1*I_m, label: Recoveries in men, unit: per day}
  - {name: recovery_f, from: I_f, to: T, rate: r2*I_f, label: Recoveries in women, unit: per day}
  - {name: complication_m, from: I_m, to: C, rate: beta1*I_m, label: Complications in men, unit: per day}
  - {name: complication_f, from: I_f, to: C, rate: beta2*I_f, label: Complications in women, unit: per day}
  - {name: complication_treatment, from: C, to: T, rate: nu*C, label: Treatments of complications, unit: per day}
  - {name: syphilis_death, from: C, rate: delta*C, label: Syphilis deaths, unit: per day}
  - {name: recruitment_m, to: S_m, rate: pi1, label: Men recruited, unit: per day}
  - {name: recruitment_f, to: S_f, rate: pi2, label: Women recruited, unit: per day}
  - {name: death_S_m, from: S_m, rate: mu*S_m, label: Natural deaths of susceptible men, unit: per day}
  - {name: death_S_f, from: S_f, rate: mu*S_f, label: Natural deaths of susceptible women, unit: per day}
  - {name: death_I_m, from: I_m, rate: mu*I_m, label: Natural deaths of infected men, unit: per day}
  - {name: death_I_f, from: I_f, rate: mu*I_f, label: Natural deaths of infected women, unit: per day}
  - {name: death_C, from: C, rate: mu*C, label: Natural deaths of people with complications, unit: per day}
  - {name: death_T, from: T, rate: mu*T, label: Natural deaths of treated people, unit: per day}
# The paper's N1 and N2.
disease_free: {S_m: S_m, S_f: S_f}
initial_conditions: {S_m: 50000, S_f: 50000, I_m: 1970, I_f: 1380}
horizon: 365
