"""Compile the sampler and announce the expected run time."""

import logging
from typing import TYPE_CHECKING

from affinet.fit.estimate import expected_time
from affinet.job import job
from affinet.store.atomic import write_text
from affinet.store.network import load_network

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, design = load_network(snakemake.input.network)
    message = expected_time(network.ties, design, **settings)
    logging.getLogger("affinet").warning(message)
    write_text(snakemake.output[0], message)
