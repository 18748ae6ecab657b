"""Summarise and diagnose every fit."""

from typing import TYPE_CHECKING

from affinet.criteria.convergence import convergence_row, parameter_rows
from affinet.job import job
from affinet.model import Model
from affinet.store.fit import load_fit
from affinet.store.network import load_network
from affinet.store.tables import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, design = load_network(snakemake.input.network)
    parameters, convergence = [], []
    for posterior in map(load_fit, snakemake.input.fits):
        rows = parameter_rows(posterior, Model(posterior.family, posterior.t, settings["priors"]), design, network.ties)
        parameters += rows
        convergence.append(convergence_row(posterior, rows))
    write_table(snakemake.output.parameters, parameters)
    write_table(snakemake.output.convergence, convergence)
