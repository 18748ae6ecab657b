"""What jobs ask of the scheduler. Memory and minutes are generous, as a job killed at its limit costs more."""

import json
import math
from dataclasses import replace
from pathlib import Path

from affinet.config.resolve import overlay
from affinet.data.source.locate import local_files
from affinet.fit.chain_settings import chain_settings, latent_count
from affinet.pipeline.study import Run

_BASE_MB = 600
_SHORT_CHAIN = {"sampler": {"method": "hmc", "draws": 200, "thin": 5, "latent_draws": 1}}
_CELLS_PER_THREAD = 150_000


def _size(run: Run) -> dict[str, int]:
    """Snakemake asks again once cleaning has written this; until then any small size will do."""
    try:
        return json.loads(Path(run.sized_by, "work", "size.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {"cells": 1, "nodes": 1, "dyad_covariates": 0, "parameters": 1}


def _latent_mb(run: Run, t: int) -> float:
    nodes = _size(run)["nodes"]
    return latent_count(chain_settings(run.config["sampler"]), nodes, t) * nodes * (1 + t) * 4 / 1e6


def cleaning_mb(run: Run) -> int:
    """Before the network is read, only its files' size is known; a text cell takes some 60 times its bytes."""
    return round(
        2 * _BASE_MB + 60 * sum(path.stat().st_size for path in local_files(run.config["data"]).values()) / 1e6
    )


def chain_mb(run: Run, t: int) -> int:
    size, sampler = _size(run), run.config["sampler"]
    gibbs, counts = sampler["method"] == "gibbs", run.config["model"]["family"] == "poisson"
    per_cell = (20 if gibbs else 130 if counts else 4) + 40 * size["dyad_covariates"]
    iterations = sampler["gibbs"]["keep"] if gibbs else sampler["draws"] * (sampler["thin"] or sampler["max_thin"])
    trace = 24 * iterations * (size["parameters"] + 12)
    return round(
        _BASE_MB + (per_cell * size["cells"] + trace + 200 * size["nodes"] * (1 + t)) / 1e6 + 5 * _latent_mb(run, t)
    )


def chain_minutes(run: Run, t: int) -> int:
    size, sampler = _size(run), run.config["sampler"]
    if sampler["method"] == "gibbs":
        passes = 6 * sampler["gibbs"]["iterations"]
    else:
        iterations = sampler["warmup"] + sampler["draws"] * (sampler["thin"] or min(sampler["max_thin"], 8))
        passes = (
            iterations
            * 6
            * (size["nodes"] * (1 + t)) ** 0.25
            * (4 if run.config["model"]["family"] == "poisson" else 1)
        )
    return 10 + math.ceil(passes * size["cells"] * (6 + t) * 1e-9 / 60)


def chain_priority(run: Run, t: int, chain: int) -> int:
    """Long chains first. A Gibbs chain leads, so that the two samplers compile side by side. Cleaning has 100."""
    return 90 if run.config["sampler"]["method"] == "gibbs" and chain == 0 else 50 + min(t, 30)


def analysis_mb(run: Run) -> int:
    """For any job that reads the network and the fits."""
    size, draws = _size(run), run.config["sampler"]["chains"] * _latent_mb(run, max(run.dimensions))
    return round(_BASE_MB + (6 + 8 * size["dyad_covariates"]) * size["cells"] / 1e6 + size["nodes"] / 100 + 5 * draws)


def analysis_minutes(run: Run) -> int:
    return 15 + math.ceil(_size(run)["cells"] * 5e-6)


def assessment_mb(run: Run, t: int) -> int:
    """It runs a short HMC chain as well."""
    return analysis_mb(run) + chain_mb(replace(run, config=overlay(run.config, _SHORT_CHAIN)), t) - _BASE_MB


def assessment_minutes(run: Run, t: int) -> int:
    return analysis_minutes(run) + chain_minutes(replace(run, config=overlay(run.config, _SHORT_CHAIN)), t)


def chain_threads(run: Run, cores: int) -> int:
    """Cores go to separate chains first; only spare ones are shared out, and only in a network large enough to gain."""
    if run.config["sampler"]["method"] != "hmc":
        return 1
    spare = cores // (run.config["sampler"]["chains"] * len(run.dimensions))
    return max(1, min(spare, _size(run)["cells"] // _CELLS_PER_THREAD))
