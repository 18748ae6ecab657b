"""Test the share of balanced cycles."""

from typing import TYPE_CHECKING

from affinet.analysis.balance.nulls import balance_of
from affinet.pipeline.job import job
from affinet.store.cleaned import load_cleaned
from affinet.store.csv_tables import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, _ = load_cleaned(snakemake.input[0])
    write_table(snakemake.output[0], balance_of(network, **settings))
