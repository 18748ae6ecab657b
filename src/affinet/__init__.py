"""Bayesian bilinear mixed-effects models of affiliation networks."""
