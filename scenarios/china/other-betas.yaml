# The first of the paper's four control experiments. It does not print its other betas, so these are ours.
#   syphsim compare defaults.yaml other-betas.yaml
name: china-other-betas
model: seirs
parameters: {beta1: 0.95*3.025e-11, beta2: 0.95*6.725e-11}
