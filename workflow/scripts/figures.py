"""Draw one group of figures."""

from typing import TYPE_CHECKING

from affinet.config.outputs import results_folder
from affinet.pipeline.job import job
from affinet.report.build import write_figures

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    write_figures(results_folder(settings["config"]), settings["config"], settings["group"])
