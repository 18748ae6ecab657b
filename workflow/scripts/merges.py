"""List the parts of each merged event."""

from typing import TYPE_CHECKING

from affinet.analysis.describe import merge_rows
from affinet.pipeline.job import job
from affinet.store.csv_tables import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    write_table(snakemake.output[0], merge_rows(settings["merge"]), ["event", "part"])
