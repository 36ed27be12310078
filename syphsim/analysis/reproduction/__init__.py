"""The basic and effective reproduction numbers, R0 and Rt, and the disease-free state at which R0 is taken."""
