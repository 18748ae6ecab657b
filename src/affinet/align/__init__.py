"""A common orientation for draws of the latent space."""
