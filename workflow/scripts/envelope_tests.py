"""Test for segregation at one t."""

from typing import TYPE_CHECKING

from affinet.job import job
from affinet.segregation.tables import segregation_tests
from affinet.store.fit import load_fit
from affinet.store.network import load_network
from affinet.store.tables import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    network, _ = load_network(snakemake.input.network)
    tests, envelopes = segregation_tests(load_fit(snakemake.input.fit), network, settings["tests"], settings["seed"])
    write_table(snakemake.output.tests, tests)
    write_table(snakemake.output.envelopes, envelopes)
