"""Pool the folds' scores."""

from typing import TYPE_CHECKING

from affinet.analysis.criteria.holdout import cross_validation_rows
from affinet.pipeline.job import job
from affinet.store.arrays import load_tree
from affinet.store.csv_tables import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_table(snakemake.output[0], cross_validation_rows(map(load_tree, snakemake.input)))
