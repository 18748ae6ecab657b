"""Fail now if a setting does not suit the network."""

import logging
from typing import TYPE_CHECKING

from affinet.clean.settings import check_settings
from affinet.job import job
from affinet.store.network import load_network

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    for path, analysis in zip(snakemake.input, settings["analyses"], strict=True):
        for problem in check_settings(*load_network(path), analysis):
            logging.getLogger("affinet").warning("Warning: %s", problem)
