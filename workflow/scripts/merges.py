"""List the parts of each merged event."""

from typing import TYPE_CHECKING

from affinet.job import job
from affinet.store.tables import write_table
from affinet.tables.describe import merge_rows

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    write_table(snakemake.output[0], merge_rows(settings["merge"]), ["event", "part"])
