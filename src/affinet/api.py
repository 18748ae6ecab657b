"""The workflow's stages as functions for notebooks. With the same data and settings they give the same numbers."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Event
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from affinet.align import procrustes
from affinet.arguments import as_arguments, warn_of_guesses
from affinet.balance.nulls import balance_table
from affinet.clean.checks import check_dimension, check_groups
from affinet.clean.design import prepare
from affinet.clean.load import load_network
from affinet.clean.memory import network_from as network_from
from affinet.config.resolve import check_limits, complete_sampler
from affinet.config.schema import checked, config_schema
from affinet.criteria.convergence import convergence_row, parameter_rows
from affinet.criteria.fitted import fitted_rows
from affinet.criteria.information import information_criteria
from affinet.errors import AffinetError as AffinetError
from affinet.errors import suggestion
from affinet.figures import latent
from affinet.figures import network as network_figures
from affinet.figures import segregation as segregation_figures
from affinet.fit.chain import Chain
from affinet.fit.settings import chain_settings
from affinet.groups import is_covariate
from affinet.inference_data import Fit as Fit
from affinet.model import Model
from affinet.network import Network as Network
from affinet.posterior import Posterior
from affinet.segregation.tables import segregation_tests
from affinet.source.locate import TABLES, located


@dataclass(frozen=True, eq=False)
class Positions:
    """Aligned posterior means (`x1`, …), SDs (`sd1`, …) and `cov12`, indexed by id."""

    actors: pd.DataFrame
    events: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Segregation:
    """The rows of the workflow's `segregation` and `envelopes` tables."""

    tests: pd.DataFrame
    envelopes: pd.DataFrame


@as_arguments()
def read_network(
    ties: str | os.PathLike[str] | Mapping[str, Any],
    *,
    family: str | None = None,
    limits: Mapping[str, float] | None = None,
    **data: Any,
) -> Network:
    """Read files. Other arguments are the keys of a config's `data` and `data.ties`; a table may be just its path.

    With no `family`, it is `poisson` if a value is above 1. Every guess about the files gives a warning.
    """
    own = config_schema()["properties"]["data"]["properties"]
    of_ties = {key: data.pop(key) for key in list(data) if key in own["ties"]["properties"]}
    for name in data.keys() - own.keys():
        known = [*own, *own["ties"]["properties"], "family", "limits"]
        raise AffinetError(f"There is no argument {name!r}. {suggestion(name, known)}")
    written = {"ties": ties, **data}
    for key in TABLES:
        if table := written.get(key):
            table = dict(table) if isinstance(table, Mapping) else {"path": table}
            written[key] = table | ({"path": os.fspath(table["path"])} if "path" in table else {})
    written["ties"] = {**(written["ties"] or {}), **of_ties}  # type: ignore[dict-item]
    family = family and _section("model", {"family": family})["family"]
    network = load_network(
        located(_section("data", written), None), family=family, limits=_section("limits", limits or {})
    )
    warn_of_guesses(network.notes)
    return network


def fit_model(
    network: Network,
    t: int = 2,
    *,
    family: str = "bernoulli",
    actor: str | None = None,
    event: str | None = None,
    dyad: str | None = None,
    reference: Mapping[str, Any] | None = None,
    priors: Mapping[str, Any] | None = None,
    missing_covariates: str = "error",
    limits: Mapping[str, float] | None = None,
    **sampler: Any,
) -> Fit:
    """Fit the model at one t. Other keywords are the keys of a config's `sampler`, such as `chains` and `seed`."""
    formulas = {"actor": actor, "event": event, "dyad": dyad, "reference": reference}
    settings = _section("model", {"family": family, "dimensions": [t], "priors": priors, **formulas})
    sampler = _section("sampler", sampler)
    complete_sampler(sampler)
    check_limits(sampler, t, 0, _section("limits", limits or {}))
    network, design = prepare(network, settings, missing_covariates=missing_covariates)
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
    parameters = parameter_rows(posterior, model, design)
    convergence = convergence_row(posterior, parameters)
    if not convergence["converged"]:
        warnings.warn(f"The fit at t = {t} falls short: {convergence['problems']}", stacklevel=2)
    return Fit.of(posterior, network, design, pd.DataFrame(parameters).set_index("parameter"), convergence)


def compare_fits(fits: Iterable[Fit]) -> pd.DataFrame:
    """Information criteria, a row for each fit. Smaller is better."""
    return pd.DataFrame([information_criteria(fit._draws, fit.network.ties, fit._design) for fit in fits])


def fitted_values(fit: Fit) -> pd.DataFrame:
    """Each cell's probability or expected count, missing cells included."""
    return pd.DataFrame(fitted_rows(fit._draws, fit.network, fit._design))


def align_positions(fit: Fit, orientation: Mapping[str, Sequence[float]] | None = None) -> Positions:
    """`orientation` turns some events towards given directions, as in `{"Chess": [1, 0]}`."""
    aligned = procrustes.align(_with_positions(fit), orientation)
    return Positions(
        pd.DataFrame(procrustes.position_rows("actor", fit.network.actors, aligned.actors)).set_index("actor"),
        pd.DataFrame(procrustes.position_rows("event", fit.network.events, aligned.events)).set_index("event"),
    )


def balance_test(network: Network, *, draws: int = 999, seed: int = 1) -> pd.DataFrame:
    """The share of balanced cycles against three nulls."""
    return pd.DataFrame(balance_table(network.ties, _section("balance", {"draws": draws})["draws"], seed))


def segregation_test(
    fit: Fit, group: str, *, strata: str | None = None, relabellings: int = 1999, seed: int = 1
) -> Segregation:
    """Global envelope tests for each pair of the groups that the actors' attribute `group` defines."""
    settings = _section("segregation", {"group": group, "strata": strata, "relabellings": relabellings})
    if group == strata:
        raise AffinetError(f"group and strata are both {group!r}, so no label could move. Change or leave out strata.")
    for key in ("group", "strata") if strata else ("group",):
        check_groups(fit.network, settings[key], key)
    if not is_covariate(group, fit.parameters.index):
        advice = f"so a group that is merely more active can seem segregated. Fit with actor={group!r}."
        warnings.warn(f"{group} is not a covariate, {advice}", stacklevel=2)
    tables = map(pd.DataFrame, segregation_tests(_with_positions(fit), fit.network, settings, seed))
    return Segregation(*(table[table.pop("test") == "main"].reset_index(drop=True) for table in tables))


def plot_network(network: Network, group: str | None = None) -> Figure:
    return network_figures.plot_network(network, check_groups(network, group, "group") if group else None)


def plot_latent_space(
    fit: Fit,
    group: str | None = None,
    *,
    categories: Mapping[str, Sequence[str]] | None = None,
    orientation: Mapping[str, Sequence[float]] | None = None,
) -> Figure:
    """Mean positions on the first two axes, with actors coloured by `group` and events by `categories`."""
    aligned = procrustes.align(_with_positions(fit), orientation)
    groups = check_groups(fit.network, group, "group") if group else None
    means = aligned.actors.mean(0), aligned.events.mean(0)
    return latent.plot_latent_space(*means, fit.network.events, groups=groups, categories=categories)


def plot_segregation(result: Segregation) -> Figure:
    """Each pair's curves and envelopes, centred on the null."""
    panels: dict[str, dict[str, segregation_figures.Envelope]] = {}
    columns = ["distance", "observed", "null_mean", "null_sd", "lower", "upper"]
    for (statistic, first, second), rows in result.envelopes.groupby(["statistic", "group_1", "group_2"], sort=False):
        curves = {name: rows[name].to_numpy() for name in columns}
        panels.setdefault(statistic, {})[f"{first}\n{second}"] = segregation_figures.Envelope(**curves)
    return segregation_figures.plot_envelopes(panels)


def _section(name: str, values: Mapping[str, Any]) -> dict[str, Any]:
    schema = {"type": "object", "properties": {name: config_schema()["properties"][name]}}
    return checked({name: values}, schema)[name]


def _with_positions(fit: Fit) -> Posterior:
    if not fit.t:
        raise AffinetError("A fit with t = 0 has no latent space. Fit the model with t of 1 or more.")
    return fit._draws
