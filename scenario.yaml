name: testing-campaign
model: testing
parameters: {gamma: 0.5}
initial_conditions: {S: 9, I: 0.1}
horizon: 40
interventions:
  - {name: testing tripled, from: 20, scale: {gamma: 3}}
