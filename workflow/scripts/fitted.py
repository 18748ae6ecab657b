"""Tabulate every cell's fitted value."""

from typing import TYPE_CHECKING

from affinet.criteria.fitted import FittedValues
from affinet.job import job
from affinet.store.fit import load_fit
from affinet.store.network import load_network
from affinet.store.tables import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    network, design = load_network(snakemake.input.network)
    values = FittedValues(load_fit(snakemake.input.fit), network, design)
    write_table(snakemake.output.table, values)
    write_table(snakemake.output.tally, [values.tally])
