"""Predict one fold's hidden cells."""

from typing import TYPE_CHECKING

from affinet.criteria.holdout import held_out_scores
from affinet.job import job
from affinet.store.arrays import save_tree
from affinet.store.fit import load_fit
from affinet.store.network import load_network

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    whole, _ = load_network(snakemake.input.whole)
    training, design = load_network(snakemake.input.network)
    posterior = load_fit(snakemake.input.fit)
    save_tree(
        snakemake.output[0], {"t": posterior.t, "scores": held_out_scores(posterior, whole.ties, training.ties, design)}
    )
