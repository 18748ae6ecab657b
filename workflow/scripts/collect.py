"""Join the chains of one t."""

from typing import TYPE_CHECKING

from affinet.job import job
from affinet.posterior import Posterior
from affinet.store.arrays import load_tree
from affinet.store.fit import save_fit
from affinet.store.network import load_network

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, _ = load_network(snakemake.input.network)
    chains = [load_tree(path) for path in snakemake.input.chains]
    save_fit(snakemake.output[0], Posterior.from_chains(chains, network, **settings))
