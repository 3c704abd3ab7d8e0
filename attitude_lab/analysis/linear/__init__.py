"""The closed loop as a linear system, by numerical differentiation of the kernels that fly."""
