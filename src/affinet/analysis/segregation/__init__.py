"""Whether groups of actors sit apart in the latent space."""
