model:
  time_unit: year
  compartments: [U, T]
  parameters: {p: {value: 0.2, min: 0, max: 1}, r: 0.1}
  flows: [{name: routine, from: U, to: T, rate: r*U}]
  events: [{name: campaign, at: 2021-03-01, move: {from: U, to: T, share: p}}]
  initial_conditions: {U: 12000}
start: 2021-01-01
end: 2022-01-01
fit:
  method: poisson
  parameters: {p: [0, 1], r: [0.01, 5]}
  data: [{file: treated.csv, observes: routine + campaign}]
