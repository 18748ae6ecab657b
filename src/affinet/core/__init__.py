"""What every part shares: the network, errors, notes and digests."""
