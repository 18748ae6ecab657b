"""Tabulate every cell's fitted value."""

from typing import TYPE_CHECKING

from affinet.analysis.criteria.fitted import FittedValues
from affinet.pipeline.job import job
from affinet.store.cleaned import load_cleaned
from affinet.store.csv_tables import write_table
from affinet.store.fit_files import load_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    network, design = load_cleaned(snakemake.input.network)
    values = FittedValues(load_fit(snakemake.input.fit), network, design)
    write_table(snakemake.output.table, values)
    write_table(snakemake.output.tally, [values.tally])
