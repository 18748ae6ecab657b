"""Judge the paper's claims."""

from typing import TYPE_CHECKING

from affinet.config.outputs import results_folder
from affinet.pipeline.job import job
from affinet.report.audit import write_claims

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    write_claims(results_folder(settings["config"]), settings["config"])
