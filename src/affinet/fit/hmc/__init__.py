"""The fast sampler: Hamiltonian Monte Carlo, interleaved with exact moves along the likelihood's ridges."""
