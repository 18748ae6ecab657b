"""The Gibbs sampler of Jia, Calder and Browning."""
