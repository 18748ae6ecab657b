"""Files under `results/`: how each kind is written and read."""
