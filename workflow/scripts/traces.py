"""Hand the scalar draws to the figures."""

from typing import TYPE_CHECKING

from affinet.pipeline.job import job
from affinet.store.arrays import save_tree
from affinet.store.fit_files import load_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    posterior = load_fit(snakemake.input.fit)
    save_tree(snakemake.output[0], {name: posterior.scalars[..., place] for place, name in enumerate(posterior.names)})
