"""Put each t's table under the last."""

from typing import TYPE_CHECKING

from affinet.analysis.combine import stacked
from affinet.pipeline.job import job
from affinet.store.csv_tables import read_table, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    write_table(snakemake.output[0], stacked(map(read_table, snakemake.input), settings.get("test")))
