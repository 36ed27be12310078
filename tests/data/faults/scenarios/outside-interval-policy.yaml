extends: outside-interval-base.yaml
interventions: [{from: 2, scale: {beta: 0.8}}]
