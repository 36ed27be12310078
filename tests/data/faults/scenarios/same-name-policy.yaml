extends: same-name-base.yaml
interventions: [{name: screening, from: 2, scale: {gamma: 1.3}}]
