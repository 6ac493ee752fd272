"""The criterion L(θ) = A(θ) − (2/n) Σ μ_θ(ûᵢ), and its solvers.

μ_θ(w) = E K(U, w) and A(θ) = E K(U, V), for U and V independent draws from the model.
"""
