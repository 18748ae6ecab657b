"""Fitting a model."""

import inspect
import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any

import pandas as pd

from affinet.analysis.criteria.convergence import convergence_row, parameter_rows
from affinet.analysis.criteria.prior_check import prior_check_rows
from affinet.api.arguments import as_arguments, section, warn, warn_of_guesses
from affinet.api.inference_data import Fit
from affinet.config.resolve import check_limits, complete_sampler
from affinet.config.schema import config_schema
from affinet.core.errors import AffinetError, suggestion
from affinet.core.network import Network
from affinet.data.clean.checks import check_dimension
from affinet.data.clean.design import prepare
from affinet.fit.chain import Chain
from affinet.fit.chain_settings import chain_settings, trial_settings
from affinet.model.posterior import Posterior
from affinet.model.specification import Model
from affinet.report.cautions import IN_CALL, convergence_caution, prior_caution


@as_arguments()
def fit_model(
    network: Network,
    t: int = 2,
    *,
    family: str | None = None,
    actor: str | None = None,
    event: str | None = None,
    dyad: str | None = None,
    reference: Mapping[str, Any] | None = None,
    priors: Mapping[str, Any] | None = None,
    missing_covariates: str = "error",
    limits: Mapping[str, float] | None = None,
    **sampler: Any,
) -> Fit:
    """Fit the model at one t. Other keywords are the keys of a config's `sampler`, such as `chains` and `seed`.

    `family` is by default the one that the network was read with.
    """
    own = config_schema()["properties"]["sampler"]["properties"]
    for name in sampler.keys() - own.keys():
        if name in config_schema()["properties"]["data"]["properties"]["ties"]["properties"]:
            raise AffinetError(f"{name} is an argument of read_network and network_from. Pass it there.")
        known = [*own, *inspect.signature(fit_model).parameters]
        raise AffinetError(f"There is no argument {name}. {suggestion(name, known)}")
    family, earlier_notes = family or network.family or "bernoulli", network.notes
    formulas = {"actor": actor, "event": event, "dyad": dyad, "reference": reference}
    settings = section("model", {"family": family, "dimensions": [t], "priors": priors, **formulas})
    sampler = section("sampler", sampler)
    complete_sampler(sampler)
    check_limits(sampler, t, 0, section("limits", limits or {}))
    network, design = prepare(network.for_family(settings["family"]), settings, missing_covariates=missing_covariates)
    warn_of_guesses(note for note in network.notes if note not in earlier_notes)
    check_dimension(network, t)
    model, interrupted = Model(settings["family"], settings["dimensions"][0], settings["priors"]), Event()

    def run(number: int) -> dict[str, Any]:
        chain = Chain(network.ties, design, model, chain_settings(sampler), number)
        while chain.done < chain.planned:
            if interrupted.is_set():
                return {}
            chain.run_batch()
        return chain.result()

    # The kernels release the interpreter's lock, so threads run chains side by side.
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        try:
            chains = list(pool.map(run, range(sampler["chains"])))
        finally:
            interrupted.set()
    posterior = Posterior.from_chains(chains, network, model.family, sampler["method"])
    parameters = parameter_rows(posterior, model, design, network.ties)
    convergence = convergence_row(posterior, parameters)
    if not convergence["converged"]:
        warn(convergence_caution(convergence))
    checks = prior_check_rows(posterior, model, design, network.ties, trial_settings(sampler))
    if caution := prior_caution(checks, model.priors, model.t, IN_CALL):
        warn(caution)
    return Fit.of(posterior, network, design, pd.DataFrame(parameters).set_index("parameter"), convergence)
