"""Turn the data files into a network and its covariates."""

import json
import logging
from typing import TYPE_CHECKING

from affinet.clean.design import prepare
from affinet.clean.load import attribute_files, load_network
from affinet.job import job
from affinet.notes import guesses
from affinet.source.locate import located
from affinet.store.atomic import write_text
from affinet.store.network import save_network

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    data, model = located(settings["data"], next(iter(snakemake.input.source), None)), settings["model"]
    network = load_network(data, family=model["family"], limits=snakemake.config["limits"])
    missing = data.get("missing_covariates", "error")
    network, design = prepare(network, model, missing_covariates=missing, files=attribute_files(data))
    for note in guesses(network.notes):
        logging.getLogger("affinet").warning(note)
    save_network(snakemake.output.network, network, design)
    size = {"cells": network.ties.size, "nodes": sum(network.ties.shape)}
    size |= {"dyad_covariates": len(design.dyad), "parameters": len(design.names)}
    write_text(snakemake.output.size, json.dumps(size))
