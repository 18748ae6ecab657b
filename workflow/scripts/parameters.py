"""Summarise and diagnose every fit."""

from typing import TYPE_CHECKING

from affinet.analysis.criteria.convergence import convergence_row, parameter_rows
from affinet.model.specification import Model
from affinet.pipeline.job import job
from affinet.store.cleaned import load_cleaned
from affinet.store.csv_tables import write_table
from affinet.store.fit_files import load_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, design = load_cleaned(snakemake.input.network)
    parameters, convergence = [], []
    for posterior in map(load_fit, snakemake.input.fits):
        rows = parameter_rows(posterior, Model(posterior.family, posterior.t, settings["priors"]), design, network.ties)
        parameters += rows
        convergence.append(convergence_row(posterior, rows))
    write_table(snakemake.output.parameters, parameters)
    write_table(snakemake.output.convergence, convergence)
