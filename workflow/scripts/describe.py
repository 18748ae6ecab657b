"""Tabulate the network's size and what cleaning changed."""

from typing import TYPE_CHECKING

from affinet.job import job
from affinet.store.network import load_network
from affinet.store.tables import write_table
from affinet.tables.describe import network_rows

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    network, _ = load_network(snakemake.input[0])
    write_table(snakemake.output.network, network_rows(network))
    write_table(snakemake.output.cleaning, [{"note": note} for note in network.notes], ["note"])
