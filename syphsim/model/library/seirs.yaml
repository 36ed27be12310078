name: seirs
description: Incubation, infection, recovery and waning (China, 2011 to 2020)
citation: >-
  Zhao T, Zhang Z, Jiao H, Liao Y (2023). Mathematical analysis of the transmission dynamics
  of syphilis in China. J Pure Appl Math 7(1):32-36. The betas are the printed ones divided by 400.
time_unit: year
compartments:
  S: {label: Susceptible people, unit: people, description: susceptible}
  E: {label: Incubating infections, unit: people, description: incubating}
  I: {label: Symptomatic infections, unit: people, description: "infected, with symptoms"}
  R: {label: Recovered people, unit: people, description: recovered}
infected: [E, I]
parameters:
  Lambda: {value: 10010000, min: 0, label: Recruitment, unit: people per year, description: people recruited each year}
  mu: {value: 0.00709, min: 0, label: Natural death rate, unit: per year, description: natural death rate}
  d: {value: 0.0001393, min: 0, label: Syphilis death rate, unit: per year, description: death rate from syphilis}
  c1: {value: 20, min: 0, label: New partners while incubating, unit: per year, description: new partners a year while incubating}
  c2: {value: 20, min: 0, label: New partners with symptoms, unit: per year, description: new partners a year with symptoms}
  # The printed 0.121e-7 and 0.269e-7 give R0 = 421.9, not the paper's 1.0556.
  beta1: {value: 3.025e-11, min: 0, label: Transmission coefficient while incubating, unit: per partner per person, description: transmission while incubating}
  beta2: {value: 6.725e-11, min: 0, label: Transmission coefficient with symptoms, unit: per partner per person, description: transmission with symptoms}
  w: {value: 0.13, min: 0, label: Rate of symptom onset, unit: per year, description: rate at which symptoms appear}
  gamma: {value: 0.8, min: 0, label: Treatment rate with symptoms, unit: per year, description: treatment rate with symptoms}
  alpha: {value: 0.9626, min: 0, label: Treatment rate while incubating, unit: per year, description: treatment rate while incubating}
  delta: {value: 1.659e-6, min: 0, label: Rate of waning immunity, unit: per year, description: rate of losing immunity}
flows:
  - {name: recruitment, to: S, rate: Lambda, label: People recruited, unit: per year}
  - {name: infection, from: S, to: E, rate: c1*beta1*S*E + c2*beta2*S*I, label: Infections, unit: per year}
  - {name: progression, from: E, to: I, rate: w*E, label: Symptomatic cases, unit: per year}
  - {name: early_treatment, from: E, to: R, rate: alpha*E, label: Treatments while incubating, unit: per year}
  - {name: treatment, from: I, to: R, rate: gamma*I, label: Treatments with symptoms, unit: per year}
  - {name: waning, from: R, to: S, rate: delta*R, label: Losses of immunity, unit: per year}
  - {name: syphilis_death, from: I, rate: d*I, label: Syphilis deaths, unit: per year}
  - {name: death_S, from: S, rate: mu*S, label: Natural deaths of susceptible people, unit: per year}
  - {name: death_E, from: E, rate: mu*E, label: Natural deaths while incubating, unit: per year}
  - {name: death_I, from: I, rate: mu*I, label: Natural deaths with symptoms, unit: per year}
  - {name: death_R, from: R, rate: mu*R, label: Natural deaths of recovered people, unit: per year}
# The state at the end of 2010.
initial_conditions: {S: 1411780000, E: 3000000, I: 358534, R: 295000}
start: 2011
horizon: 10
