"""Put each t's table under the last."""

from typing import TYPE_CHECKING

from affinet.job import job
from affinet.store.tables import read_table, write_table
from affinet.tables.combine import stacked

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    write_table(snakemake.output[0], stacked(map(read_table, snakemake.input), settings.get("test")))
