"""Compute the criteria of one fit, and check its predictions and its priors."""

from typing import TYPE_CHECKING

from affinet.criteria.information import information_criteria
from affinet.criteria.predictive import predictive_rows
from affinet.criteria.prior_check import prior_check_rows
from affinet.job import job
from affinet.model import Model
from affinet.store.fit import load_fit
from affinet.store.network import load_network
from affinet.store.tables import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, design = load_network(snakemake.input.network)
    posterior = load_fit(snakemake.input.fit)
    write_table(snakemake.output.criteria, [information_criteria(posterior, network.ties, design)])
    write_table(
        snakemake.output.predictive, predictive_rows(posterior, network.ties, design, settings["trial"]["seed"])
    )
    model = Model(**settings["model"])
    write_table(snakemake.output.priors, prior_check_rows(posterior, model, design, network.ties, settings["trial"]))
