"""The default run from an empty folder, where its time goes, and NumPyro's time for t = 2 alone.

Then a simulated study of 9,050 × 37, end to end. Needs the `benchmark` extra and the paper's data file.

Usage: AFFINET_DATA_DIR=... python benchmarks/whole_run.py
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import common
import pandas as pd
from scale import simulated

from affinet.model.specification import Model

LARGE_STUDY = """
name: large
data: {ties: {path: ties.csv}, actors: {path: actors.csv, id: id}}
model: {actor: group, event: size, dimensions: [0, 1, 2]}
segregation: {group: group}
"""
# What the run does beyond the paper's tables and figures, besides its variants.
EXTRA_RULES = ("envelope_tests", "segregation", "envelopes", "predictive", "traces", "check_figures", "claims")


def run(title: str, folder: Path, cache: Path) -> None:
    command = [str(Path(sys.executable).with_name("affinet")), "run", "--cores", "2"]
    started, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    with (folder / "console.log").open("w") as log:
        _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder, env=environment, stderr=log).pid, 0)
    if status:
        sys.exit((folder / "console.log").read_text())
    (report,) = folder.glob("results/*/report.html")
    common.show(title, time.perf_counter() - started, usage.ru_maxrss / 1e3, report.stat().st_size / 1e6)


def show_jobs(folder: Path) -> None:
    records = [json.loads(path.read_text()) for path in (folder / ".snakemake/metadata").rglob("*") if path.is_file()]
    jobs = pd.DataFrame(
        {"log": job["log"][0], "rule": job["rule"], "seconds": job["endtime"] - job["starttime"]} for job in records
    ).drop_duplicates("log")
    extra = jobs["rule"].isin(EXTRA_RULES) | jobs["log"].str.contains("/variants/")
    jobs.loc[jobs["log"].str.contains("chain-t[5-7]"), "rule"] = "chain, t ≥ 5"
    jobs.loc[jobs["log"].str.contains("other-sampler/logs/chain"), "rule"] = "chain, Gibbs"
    print(jobs.groupby("rule")["seconds"].agg(["size", "sum"]).sort_values("sum", ascending=False).round(1).to_string())
    print(f"Variants and added checks: {jobs['seconds'][extra].sum() / jobs['seconds'][~extra].sum():.0%} of the rest")


def numpyro_seconds() -> float:
    common.one_core()
    import peers

    network, design = common.paper_data()
    chains = list(map(peers.numpyro_runner(peers.target(network.ties, design, Model("bernoulli", 2))), range(4)))
    return chains[0].compile_seconds + sum(chain.seconds for chain in chains)


def main() -> None:
    print(common.hardware())
    common.show("Run", "Seconds", "Largest job, MB", "Report, MB")
    with tempfile.TemporaryDirectory() as scratch:
        cache, cold, warm, large = (Path(tempfile.mkdtemp(dir=scratch)) for _ in range(4))
        run("Default, compiling", cold, cache)
        run("Default", warm, cache)
        network = simulated(9050)
        pd.DataFrame(network.ties, [f"a{i}" for i in network.actors]).add_prefix("e").to_csv(large / "ties.csv")
        actors = {"id": [f"a{i}" for i in network.actors], **network.actor_attributes}
        pd.DataFrame(actors).to_csv(large / "actors.csv", index=False)
        (large / "study.yaml").write_text(LARGE_STUDY)
        run("9,050 × 37, t = 0 to 2", large, cache)
        show_jobs(warm)
    print(f"NumPyro, four chains at t = 2 on one core, compilation included: {numpyro_seconds():.0f} s")


if __name__ == "__main__":
    main()
