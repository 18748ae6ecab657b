"""Summarise the network by group."""

from typing import TYPE_CHECKING

from affinet.job import job
from affinet.store.network import load_network
from affinet.store.tables import write_table
from affinet.tables.describe import summary_rows

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, _ = load_network(snakemake.input[0])
    write_table(snakemake.output[0], summary_rows(network, **settings))
