"""Which figures a config calls for. The Snakefile imports this, so it needs the standard library alone."""

from typing import Any


def figure_groups(config: dict[str, Any]) -> dict[str, list[str]]:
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
    if len(tested) > 1:
        checks += ["envelopes-cross-k", "envelopes-contrast"]
    if config["cross_validation"]["in_report"]:
        checks.append("cross-validation")
    return {
        "data": ["balanced-cycles", "network", "membership", "balance"],
        "model": [name for name, wanted in model.items() if wanted],
        "checks": checks,
    }


def segregation_dimensions(config: dict[str, Any]) -> list[int]:
    """The values of t at which groups are compared."""
    if not config["segregation"].get("group"):
        return []
    return sorted(t for t in config["model"]["dimensions"] if t >= 1)
