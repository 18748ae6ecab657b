"""The settings that decide one chain's draws."""

from collections.abc import Mapping
from typing import Any

from affinet.core.errors import AffinetError

_LATENT_BYTES = 32 * 2**20


def chain_settings(sampler: Mapping[str, Any]) -> dict[str, Any]:
    """The part of the config's `sampler` that a chain depends on, which the number of chains is not."""
    common = {key: sampler[key] for key in ("method", "seed", "latent_draws")}
    if sampler["method"] == "gibbs":
        return common | {key: sampler["gibbs"][key] for key in ("iterations", "keep")}
    return common | {key: sampler[key] for key in ("warmup", "draws", "thin", "target_ess", "max_thin")}


def trial_settings(sampler: Mapping[str, Any]) -> dict[str, Any]:
    """Of the short chain that checks the priors. It is never longer than one of the fit's own."""
    return {
        "method": "hmc",
        "seed": sampler["seed"],
        "latent_draws": 1,
        "warmup": min(sampler["warmup"], 150),
        "draws": min(sampler["draws"], 200),
        "thin": None,
        "target_ess": 25,
        "max_thin": min(sampler["thin"] or sampler["max_thin"], 5),
    }


def check_gibbs(priors: Mapping[str, Any]) -> None:
    if priors.get("preset") == "weak":
        raise AffinetError(
            "The gibbs sampler is the paper's algorithm, and takes only priors of the paper's form. Set "
            "model.priors.preset to paper, or use the hmc sampler alone."
        )


def latent_count(settings: Mapping[str, Any], nodes: int, t: int) -> int:
    """How many draws of the node effects and positions a chain keeps: unless set, 250, or fewer in a large network."""
    affordable = max(25, min(250, _LATENT_BYTES // (4 * nodes * (1 + t))))
    return min(settings["latent_draws"] or affordable, settings.get("draws") or settings["keep"])
