# Alberta's outbreak from 2014, with each year's cases observed as diagnoses.
#
# Counts alone cannot give the size of the group at risk or the testing rate, so these are assumed:
# - 100,000 people are at risk, and each stays so for 20 years.
# - An infection goes a year before it is tested, and treatment takes a month.
# - Each year, 10% of the untested and 5% of those in treatment develop complications.
# The projection and what a policy averts depend on all of them.
name: alberta
model: testing
time_unit: year
parameters: {beta: 1.5e-5, gamma: 1, psi: 12, d1: 0.1, d2: 0.05, d3: 1/20, b: 100000/20}
initial_conditions: {S: 100000 - I, I: 150}
start: 2014
horizon: 16
output_step: 0.25
fit:
  method: negative-binomial
  parameters: {beta: [0, 1e-4], I: [1, 5000]}
  data:
    - {file: alberta-2000-2021.csv, time: year, value: cases, observes: diagnosis, kind: count}
