"""Fail now if a setting does not suit the network."""

import logging
from typing import TYPE_CHECKING

from affinet.data.clean.suitability import check_settings
from affinet.pipeline.job import job
from affinet.store.cleaned import load_cleaned

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    for path, analysis in zip(snakemake.input, settings["analyses"], strict=True):
        for problem in check_settings(*load_cleaned(path), analysis):
            logging.getLogger("affinet").warning("Warning: %s", problem)
