name: vertical
description: Sexual and mother-to-child transmission (Brazil, 2018)
citation: >-
  de Albuquerque DS, Dias CM. Modeling the vertical transmission of syphilis.
  Equations 7 to 15, with the halved rates of section 6.
time_unit: day
compartments:
  S_m: {label: Susceptible men, unit: people, description: susceptible men}
  S_f: {label: Susceptible women, unit: people, description: susceptible women}
  S_b: {label: Uninfected babies, unit: people, description: uninfected babies}
  I_m: {label: Infected men, unit: people, description: infected men}
  I_f: {label: Infected women, unit: people, description: infected women}
  I_p: {label: Infected pregnant women, unit: people, description: infected pregnant women}
  I_b: {label: Infected babies, unit: people, description: infected babies}
  C: {label: People with complications, unit: people, description: people with complications}
  T: {label: Treated people, unit: people, description: treated people}
infected: [I_m, I_f, I_p, I_b, C]
parameters:
  alpha1: {value: 1.0115e-6, min: 0, label: Transmission coefficient to men, unit: per person per day, description: transmission from women to men}
  alpha2: {value: 6.885e-7, min: 0, label: Transmission coefficient to women, unit: per person per day, description: transmission from men to women}
  r1: {value: 1/28, min: 0, label: Treatment rate of men, unit: per day, description: treatment rate of men}
  r2: {value: 1/28, min: 0, label: Treatment rate of women, unit: per day, description: treatment rate of women}
  beta1: {value: 0.004286/2, min: 0, label: Complication rate of men, unit: per day, description: complication rate of men}
  beta2: {value: 0.002857/2, min: 0, label: Complication rate of women, unit: per day, description: complication rate of women}
  nu: {value: 1/21, min: 0, label: Treatment rate of complications, unit: per day, description: treatment rate of complications}
  delta: {value: 1.56e-8, min: 0, label: Death rate from complications, unit: per day, description: death rate from complications}
  k: {value: 1.74e-6, min: 0, label: Pregnancy rate of infected women, unit: per day, description: pregnancy rate of infected women}
  k_bar: {value: 0.07, min: 0, max: 1, label: Vertical transmission probability, unit: share, description: share of their babies born infected}
  delta_bar: {value: 0.006307, min: 0, label: Death rate of infected babies, unit: per day, description: death rate of infected babies}
flows:
  - {name: infection_m, from: S_m, to: I_m, rate: alpha1*I_f*S_m, label: Infections in men, unit: per day}
  - {name: infection_f, from: S_f, to: I_f, rate: alpha2*I_m*S_f, label: Infections in women, unit: per day}
  - {name: recovery_m, from: I_m, to: T, rate: r1*I_m, label: Recoveries in men, unit: per day}
  - {name: recovery_f, from: I_f, to: T, rate: r2*I_f, label: Recoveries in women, unit: per day}
  - {name: complication_m, from: I_m, to: C, rate: beta1*I_m, label: Complications in men, unit: per day}
  - {name: complication_f, from: I_f, to: C, rate: beta2*I_f, label: Complications in women, unit: per day}
  - {name: complication_treatment, from: C, to: T, rate: nu*C, label: Treatments of complications, unit: per day}
  - {name: syphilis_death, from: C, rate: delta*C, label: Syphilis deaths, unit: per day}
  # As published, a pregnancy takes nobody from I_f.
  - {name: pregnancy, to: I_p, rate: k*I_f, label: Pregnancies in infected women, unit: per day}
  - {name: recovery_p, from: I_p, to: T, rate: r2*I_p, label: Recoveries in pregnancy, unit: per day}
  - {name: complication_p, from: I_p, to: C, rate: beta2*I_p, label: Complications in pregnancy, unit: per day}
  - {name: healthy_birth, to: S_b, rate: (1 - k_bar)*I_p, label: Uninfected births, unit: per day}
  - {name: congenital_infection, to: I_b, rate: k_bar*I_p, label: Congenital infections, unit: per day}
  - {name: infant_death, from: I_b, rate: delta_bar*I_b, label: Infant deaths, unit: per day}
# The paper's N1 and N2.
disease_free: {S_m: S_m, S_f: S_f}
initial_conditions: {S_m: 50000, S_f: 50000, I_m: 1970, I_f: 1380, I_p: 1360}
horizon: 365
