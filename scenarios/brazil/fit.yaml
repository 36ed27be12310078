# Five parameters on five counts is a calibration, not a validation: the model can match any five.
#
# Assumptions:
# - 70 million men and 70 million women are susceptible, a round figure for Brazil's adults.
# - Those infected on 1 January, and the treatment and complication rates, are the paper's.
# - Every infection is notified, in the year in which it happens.
# - As published, births flow from I_p at a rate of one a day, so k_bar comes out as a daily rate
#   and not as the share of babies who are infected.
name: brazil
model: vertical
initial_conditions: {S_m: 70e6, S_f: 70e6}
parameters: {alpha1: 7e-10, alpha2: 5e-10, k: 0.03}
output_step: 1
fit:
  method: poisson
  parameters:
    alpha1: [1e-11, 3e-9]
    alpha2: [1e-11, 3e-9]
    k: [1e-4, 1]
    k_bar: [1e-4, 1]
    delta_bar: [1e-6, 0.1]
  data:
    - {file: brazil-2018.csv, time: day, value: men, observes: infection_m, kind: count, period: 365}
    - {file: brazil-2018.csv, time: day, value: women, observes: infection_f, kind: count, period: 365}
    - {file: brazil-2018.csv, time: day, value: pregnant, observes: pregnancy, kind: count, period: 365}
    - {file: brazil-2018.csv, time: day, value: congenital, observes: congenital_infection, kind: count, period: 365}
    - {file: brazil-2018.csv, time: day, value: infant_deaths, observes: infant_death, kind: count, period: 365}
