# All four controls at once.
extends: fitted.yaml
interventions:
  - {from: 2021, scale: {beta1: 0.9, beta2: 0.9, w: 0.9, gamma: 1.1, alpha: 1.1}}
