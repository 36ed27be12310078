name: china-defaults
description: The SEIRS model of Zhao et al. (2023), with the printed betas divided by 400.
model: seirs
reference:
  - {measure: r0, value: 1.0556, tolerance: 0.001, source: "Zhao et al. 2023"}
  - {measure: "total:progression", value: 4474273, tolerance: 0.01, source: "cases reported, 2011 to 2020"}
