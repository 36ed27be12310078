# A campaign brings in a third of those who would ignore a symptom, and partners are traced. Both prices are assumed.
# This shows how to write the lever. Do not rely on its effect, which works through transmission.
extends: fitted.yaml
parameters: {cost_campaign: 0.1, cost_tracing: 40}
interventions:
  - {name: care and tracing, from: 2027, set: {extra_care: 0.33, partners_traced: 0.2}}
