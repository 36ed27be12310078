# Transmission falls by a tenth in 2021.
extends: fitted.yaml
interventions:
  - {from: 2021, scale: {beta1: 0.9, beta2: 0.9}}
