"""Fourth-order dependence in the raw network."""
