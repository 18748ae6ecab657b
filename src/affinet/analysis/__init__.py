"""What is computed from a network or a fit."""
