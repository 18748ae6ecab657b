"""Predict one fold's hidden cells."""

from typing import TYPE_CHECKING

from affinet.analysis.criteria.holdout import held_out_scores
from affinet.pipeline.job import job
from affinet.store.arrays import save_tree
from affinet.store.cleaned import load_cleaned
from affinet.store.fit_files import load_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    whole, _ = load_cleaned(snakemake.input.whole)
    training, design = load_cleaned(snakemake.input.network)
    posterior = load_fit(snakemake.input.fit)
    save_tree(snakemake.output[0], {"t": posterior.t, "scores": held_out_scores(posterior, whole, training, design)})
