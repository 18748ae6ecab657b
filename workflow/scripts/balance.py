"""Test the share of balanced cycles."""

from typing import TYPE_CHECKING

from affinet.balance.nulls import balance_table
from affinet.job import job
from affinet.store.network import load_network
from affinet.store.tables import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, _ = load_network(snakemake.input[0])
    write_table(snakemake.output[0], balance_table(network.ties, **settings))
