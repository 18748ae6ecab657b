"""The workflow's stages as functions for notebooks. With the same data and settings they give the same numbers."""

import inspect
import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Event
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from affinet.align import procrustes
from affinet.arguments import as_arguments, warn, warn_of_guesses
from affinet.balance.nulls import balance_table
from affinet.cautions import IN_CALL, convergence_caution, prediction_caution, prior_caution
from affinet.clean.checks import check_dimension, check_groups, check_names
from affinet.clean.design import prepare
from affinet.clean.load import load_network
from affinet.clean.memory import network_from as network_from
from affinet.config.resolve import check_limits, complete_sampler
from affinet.config.schema import checked, config_schema
from affinet.criteria.convergence import convergence_row, parameter_rows
from affinet.criteria.fitted import FittedValues
from affinet.criteria.information import information_criteria
from affinet.criteria.prior_check import prior_check_rows
from affinet.errors import AffinetError as AffinetError
from affinet.errors import suggestion
from affinet.figures import latent
from affinet.figures import network as network_figures
from affinet.figures import segregation as segregation_figures
from affinet.fit.chain import Chain
from affinet.fit.settings import chain_settings, trial_settings
from affinet.groups import is_covariate
from affinet.inference_data import Fit as Fit
from affinet.model import Model
from affinet.network import Network as Network
from affinet.posterior import Posterior
from affinet.read.cells import counted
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
    settings = _section("model", {"family": family, "dimensions": [t], "priors": priors, **formulas})
    sampler = _section("sampler", sampler)
    complete_sampler(sampler)
    check_limits(sampler, t, 0, _section("limits", limits or {}))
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


@as_arguments()
def compare_fits(fits: Iterable[Fit]) -> pd.DataFrame:
    """Information criteria, a row for each fit. Smaller is better."""
    fits = list(fits)
    for number, fit in enumerate(fits[1:], start=2):
        if difference := _difference(fits[0], fit):
            raise AffinetError(
                f"Fits 1 and {number} {difference}, so their criteria cannot be compared. Fit every model to one "
                "network. If missing covariates drop actors or cells, drop them for all the fits."
            )
    return pd.DataFrame([information_criteria(fit._draws, fit.network.ties, fit._design) for fit in fits])


@as_arguments()
def fitted_values(fit: Fit) -> pd.DataFrame:
    """Each cell's probability or expected count, missing cells included, with a warning if some means are unsound."""
    values = FittedValues(fit._draws, fit.network, fit._design)
    table = pd.DataFrame(iter(values))
    if caution := prediction_caution(values.tally):
        warn(caution)
    return table


@as_arguments()
def align_positions(fit: Fit, orientation: Mapping[str, Sequence[float]] | None = None) -> Positions:
    """`orientation` turns some events or actors towards given directions, as in `{"Chess": [1, 0]}`."""
    aligned = _aligned(fit, orientation)
    return Positions(
        pd.DataFrame(procrustes.position_rows("actor", fit.network.actors, aligned.actors)).set_index("actor"),
        pd.DataFrame(procrustes.position_rows("event", fit.network.events, aligned.events)).set_index("event"),
    )


@as_arguments()
def balance_test(network: Network, *, draws: int = 999, seed: int = 1) -> pd.DataFrame:
    """The share of balanced cycles against three nulls."""
    return pd.DataFrame(balance_table(network.ties, _section("balance", {"draws": draws})["draws"], seed))


@as_arguments()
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
        warn(f"{group} is not a covariate, {advice}")
    tables = map(pd.DataFrame, segregation_tests(_with_positions(fit), fit.network, settings, seed))
    return Segregation(*(table[table.pop("test") == "main"].reset_index(drop=True) for table in tables))


@as_arguments()
def plot_network(network: Network, group: str | None = None) -> Figure:
    return network_figures.plot_network(network, check_groups(network, group, "group") if group else None)


@as_arguments()
def plot_latent_space(
    fit: Fit,
    group: str | None = None,
    *,
    categories: Mapping[str, Sequence[str]] | None = None,
    orientation: Mapping[str, Sequence[float]] | None = None,
) -> Figure:
    """Mean positions on the first two axes, with actors coloured by `group` and events by `categories`."""
    aligned = _aligned(fit, orientation)
    for problem in check_names(
        [name for names in (categories or {}).values() for name in names], fit.network.events, "categories"
    ):
        warn(problem)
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


def _difference(one: Fit, other: Fit) -> str:
    """How the data behind two fits differ. The order of the nodes, and which mode is which, do not count."""
    first, second = (pd.DataFrame(n.ties, n.actors, n.events) for n in (one.network, other.network))
    for table in (second, second.T):
        if set(table.index) == set(first.index) and set(table.columns) == set(first.columns):
            differing = int((table.loc[first.index, first.columns].to_numpy() != first.to_numpy()).sum())
            return f"are of different data, in {counted(differing, 'cell')}" if differing else ""
    return f"are of different actors or events ({one.network} and {other.network})"


def _aligned(fit: Fit, orientation: Mapping[str, Sequence[float]] | None) -> procrustes.Alignment:
    directions = _section("report", {"orientation": orientation})["orientation"]
    for problem in check_names(list(directions), (*fit.network.events, *fit.network.actors), "orientation"):
        warn(problem)
    return procrustes.align(_with_positions(fit), directions)


def _with_positions(fit: Fit) -> Posterior:
    if not fit.t:
        raise AffinetError("A fit with t = 0 has no latent space. Fit the model with t of 1 or more.")
    return fit._draws
