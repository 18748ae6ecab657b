"""Figures for notebooks."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from affinet.api.arguments import as_arguments, warn
from affinet.api.inference_data import Fit
from affinet.api.questions import Segregation, alignment_of
from affinet.core.network import Network
from affinet.data.clean.checks import check_groups, check_names
from affinet.figures import latent
from affinet.figures import network_plots as network_figures
from affinet.figures import segregation_plots as segregation_figures
from affinet.figures.value_map import plot_values
from affinet.model.families.registry import family_named


@as_arguments()
def plot_network(network: Network, group: str | None = None) -> Figure:
    """The graph of the ties, or a heat map where the family has none."""
    if family_named(network.family).without_ties:
        return plot_values(network)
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
    aligned = alignment_of(fit, orientation)
    for problem in check_names(
        [name for names in (categories or {}).values() for name in names], fit.network.events, "categories"
    ):
        warn(problem)
    groups = check_groups(fit.network, group, "group") if group else None
    means = aligned.actors.mean(0), aligned.events.mean(0)
    return latent.plot_latent_space(*means, fit.network.events, groups=groups, categories=categories)


def plot_segregation(result: Segregation) -> Figure:
    """Each pair's curves and envelopes, centred on the null."""
    panels: dict[str, dict[str, segregation_figures.Band]] = {}
    columns = ["distance", "observed", "null_mean", "null_sd", "lower", "upper"]
    for (statistic, first, second), rows in result.envelopes.groupby(["statistic", "group_1", "group_2"], sort=False):
        curves = {name: rows[name].to_numpy() for name in columns}
        panels.setdefault(statistic, {})[f"{first}\n{second}"] = segregation_figures.Band(**curves)
    return segregation_figures.plot_envelopes(panels)
