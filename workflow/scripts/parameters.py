"""Summarise and diagnose every fit."""

from typing import TYPE_CHECKING

from affinet.analysis.diagnosis import diagnosed
from affinet.pipeline.job import job
from affinet.store.cleaned import load_cleaned
from affinet.store.csv_tables import write_table
from affinet.store.fit_files import load_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, design = load_cleaned(snakemake.input.network)
    fits = [diagnosed(load_fit(path), settings["priors"], network, design) for path in snakemake.input.fits]
    write_table(snakemake.output.parameters, [row for parameters, _ in fits for row in parameters])
    write_table(snakemake.output.convergence, [convergence for _, convergence in fits])
