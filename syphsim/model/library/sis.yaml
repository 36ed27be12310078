name: sis
description: Infection without immunity in two sexes, exactly at the threshold R0 = 1
citation: >-
  Soto E, Leão L, Sánchez S, et al. (2019). Form nearly normal for the model of transmisible
  sexual donties when the linear mother has anull value [title as published].
  The paper gives no numbers. These are illustrative, with a*c = b*d*M*H.
compartments:
  x: {label: Infected women, unit: people, description: infected women}
  y: {label: Infected men, unit: people, description: infected men}
infected: [x, y]
parameters:
  a: {value: 0.6, min: 0, label: Recovery rate of women, unit: per unit of time, description: recovery rate of women}
  c: {value: 1, min: 0, label: Recovery rate of men, unit: per unit of time, description: recovery rate of men}
  b: {value: 0.001, min: 0, label: Transmission coefficient to women, unit: per person per unit of time, description: transmission from men to women}
  d: {value: 0.0005, min: 0, label: Transmission coefficient to men, unit: per person per unit of time, description: transmission from women to men}
  M: {value: 1000, min: 0, label: Female population, unit: people, description: number of women}
  H: {value: 1200, min: 0, label: Male population, unit: people, description: number of men}
flows:
  - {name: infection_f, to: x, rate: b*(M - x)*y, label: Infections in women, unit: per unit of time}
  - {name: infection_m, to: y, rate: d*(H - y)*x, label: Infections in men, unit: per unit of time}
  - {name: recovery_f, from: x, rate: a*x, label: Recoveries in women, unit: per unit of time}
  - {name: recovery_m, from: y, rate: c*y, label: Recoveries in men, unit: per unit of time}
initial_conditions: {x: 100, y: 100}
horizon: 100
