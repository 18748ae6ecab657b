"""Which tables and figures a config calls for, and where they go."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from affinet.model.families.family import Family

# A variant has only these of its tables.
_OF_VARIANTS = ("network", "cleaning", "balance", "dic", "parameters", "convergence", "prior_check", "segregation")


def results_folder(config: dict[str, Any], variant: str | None = None) -> Path:
    return Path("results", config["name"], *(("variants", variant) if variant else ()))


def table_names(config: dict[str, Any], family: "Family", of_variant: bool = False) -> list[str]:
    """In the order of the report."""
    t, tested = config["model"]["report_dimension"], bool(segregation_dimensions(config))
    made = {
        "claims": config["report"].get("published"),
        **dict.fromkeys(["network", "cleaning", "summary"], True),
        "merges": config["data"].get("merge"),
        "balance": not family.without_ties,
        **dict.fromkeys(["dic", "parameters", "convergence", "prior_check", "predictive", "fitted"], True),
        **dict.fromkeys(["samplers", "samplers_convergence"], config["sampler"]["compare"]["chains"]),
        **dict.fromkeys(["event_positions", "actor_positions"], t),
        **dict.fromkeys(["segregation", "envelopes"], tested),
        "segregation_free": tested and config["segregation"].get("strata"),
        "segregation_control": tested and config["segregation"].get("control"),
        "k_functions": tested and t,
        "cross_validation": config["cross_validation"]["in_report"],
    }
    return [name for name, wanted in made.items() if wanted and (name in _OF_VARIANTS or not of_variant)]


def figure_groups(config: dict[str, Any], family: "Family") -> dict[str, list[str]]:
    """The base names of the figures, by the job that draws them. No group is empty."""
    t = config["model"]["report_dimension"]
    tested = segregation_dimensions(config)
    model = {
        "criteria": len(config["model"]["dimensions"]) > 1,
        "estimates": True,
        "latent-space": t >= 1,
        "latent-space-further": t >= 3,
        "credible-regions": t >= 1,
        "k-functions": bool(tested) and t >= 1,
        "envelopes": bool(tested),
        "envelopes-control": bool(tested and config["segregation"].get("control")),
    }
    checks = ["traces", "predictive-actors", "predictive-events", "predictive-cycles"]
    checks += ["predictive-values"] * family.checks_values
    if len(tested) > 1:
        checks += ["envelopes-cross-k", "envelopes-contrast"]
    if config["cross_validation"]["in_report"]:
        checks.append("cross-validation")
    return {
        "data": ["values"] if family.without_ties else ["balanced-cycles", "network", "membership", "balance"],
        "model": [name for name, wanted in model.items() if wanted],
        "checks": checks,
    }


def segregation_dimensions(config: dict[str, Any]) -> list[int]:
    """The values of t at which groups are compared."""
    if not config["segregation"].get("group"):
        return []
    return sorted(t for t in config["model"]["dimensions"] if t >= 1)
