"""R0 and Rt, and the disease-free state that they start from."""
