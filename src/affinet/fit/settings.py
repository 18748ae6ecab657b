"""The settings that decide one chain's draws."""

from collections.abc import Mapping
from typing import Any

_LATENT_BYTES = 32 * 2**20


def chain_settings(sampler: Mapping[str, Any]) -> dict[str, Any]:
    """The part of the config's `sampler` that a chain depends on, which the number of chains is not."""
    common = {key: sampler[key] for key in ("method", "seed", "latent_draws")}
    if sampler["method"] == "gibbs":
        return common | {key: sampler["gibbs"][key] for key in ("iterations", "keep")}
    return common | {key: sampler[key] for key in ("warmup", "draws", "thin", "target_ess", "max_thin")}


def latent_count(settings: Mapping[str, Any], nodes: int, t: int) -> int:
    """How many draws of the node effects and positions a chain keeps: unless set, 250, or fewer in a large network."""
    affordable = max(25, min(250, _LATENT_BYTES // (4 * nodes * (1 + t))))
    return min(settings["latent_draws"] or affordable, settings.get("draws") or settings["keep"])
