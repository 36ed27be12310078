# The paper's code draws its three curves of the complication rate with b = d3 = 0. To see them:
#   syphsim sweep gamma 0.2,0.5,0.7 --scenario no-renewal.yaml --measure peak:complication_rate
name: alberta-no-renewal
description: The setting of Figure 6 of Ho et al. (2025).
model: testing
parameters: {b: 0, d3: 0}
