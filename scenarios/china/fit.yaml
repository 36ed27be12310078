# The fit of Zhao et al. (2023): least squares on cumulative cases from 2011 to 2020.
# The horizon goes on to the end of 2030, so that the fitted scenario is a projection.
name: china
model: seirs
horizon: 20
output_step: 0.25
fit:
  method: least-squares
  parameters: {beta1: [0, 1e-9], beta2: [0, 1e-9]}
  data:
    - {file: china-2010-2020.csv, time: year, value: cases, observes: progression, kind: cumulative}
