"""From a file to a clean network and its covariates."""
