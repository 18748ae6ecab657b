"""Hide one fold's cells."""

from typing import TYPE_CHECKING

from affinet.clean.design import build_design
from affinet.criteria.holdout import training_network
from affinet.job import job
from affinet.store.network import load_network, save_network

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, _ = load_network(snakemake.input[0])
    training = training_network(network, int(snakemake.wildcards.fold), settings["folds"], settings["seed"])
    save_network(snakemake.output[0], training, build_design(training, settings["model"]))
