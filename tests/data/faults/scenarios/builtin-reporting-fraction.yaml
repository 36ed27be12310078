model: seirs
parameters: {rho: 0.5}
fit:
  method: poisson
  parameters: {rho: [0, 1]}
  data:
    - {file: already-cumulative.csv, observes: rho*progression}
