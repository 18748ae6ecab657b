"""Compute the paper's cross-K curves."""

from typing import TYPE_CHECKING

from affinet.job import job
from affinet.segregation.tables import k_function_rows
from affinet.store.fit import load_fit
from affinet.store.network import load_network
from affinet.store.tables import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, _ = load_network(snakemake.input.network)
    write_table(snakemake.output[0], k_function_rows(load_fit(snakemake.input.fit), network, **settings))
