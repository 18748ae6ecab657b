"""The model, apart from any sampler: its terms, families and priors, and draws from its posterior."""
