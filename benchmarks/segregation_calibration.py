"""The segregation tests' false-positive rate and power, through the whole fit.

Each network has 240 actors in two groups and 20 events, and is drawn from the model with t = 2. It is fitted with one
chain and tested at 5%: as the workflow does, among actors of like activity, and by free relabelling, as the paper does.

Usage: python benchmarks/segregation_calibration.py [networks]
"""

import sys
from multiprocessing import Pool
from typing import NamedTuple

import common
import numpy as np

from affinet.fit.run import run_chain
from affinet.model import Model
from affinet.network import Design, Network
from affinet.posterior import Posterior
from affinet.segregation.tables import segregation_tests
from affinet.simulate import draw_ties

ACTORS, EVENTS = 240, 20
SETTINGS = common.settings(warmup=100, draws=128, thin=2, latent_draws=128)
# With one stratum for all, the `free` test is run beside the `main` one.
TESTS = {"group": "group", "strata": "all", "control": None, "relabellings": 999, "draws": 128}


class Scenario(NamedTuple):
    name: str
    minority: int = 120
    activity: float = 0.0  # added to the minority's log odds
    separation: float = 0.0  # between the groups' mean positions, in SDs
    group_in_model: bool = True


SCENARIOS = [
    Scenario("Equal groups"),
    Scenario("12 against 228", 12),
    Scenario("Equal groups, one more active", activity=1.5),
    Scenario("24 against 216, the 24 more active", 24, 2.0),
    Scenario("24 against 216, the 24 less active", 24, -2.0),
    Scenario("The 24 more active, group not in the model", 24, 2.0, group_in_model=False),
    *(Scenario(f"Equal groups {gap} SD apart", separation=gap) for gap in (0.25, 0.5, 0.75, 1.0, 1.5)),
]


def rejections(number: int, seed: int) -> list[bool]:
    scenario, rng = SCENARIOS[number], np.random.default_rng([number, seed])
    minority = np.arange(ACTORS) < scenario.minority
    u = rng.standard_normal((ACTORS, 2))
    u[:, 0] += scenario.separation * (minority - 0.5)
    eta = (rng.normal(-3, 0.8, ACTORS) + scenario.activity * minority)[:, None] + rng.normal(0, 0.8, EVENTS)
    ties = draw_ties(rng, eta + u @ rng.standard_normal((2, EVENTS)), "bernoulli")

    attributes = {"group": np.where(minority, "a", "b"), "all": np.full(ACTORS, "all")}
    network = Network(tuple(map(str, range(ACTORS))), tuple(map(str, range(EVENTS))), ties, attributes)
    design = Design.empty(ACTORS, EVENTS)
    if scenario.group_in_model:
        design = Design(minority[:, None].astype(float), design.event, design.dyad, ("actor:group",))
    chain = run_chain(ties, design, Model("bernoulli", 2), SETTINGS, seed)
    rows, _ = segregation_tests(Posterior.from_chains([chain], network, "bernoulli", "hmc"), network, TESTS, seed)
    return [row["p_value"] <= 0.05 for row in rows]


def main() -> None:
    networks = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    common.show("Scenario", "Networks", "Cross-K", "Contrast", "Cross-K, free", "Contrast, free")
    rejections(0, 0)  # compile before the workers start
    with Pool() as pool:
        for number, scenario in enumerate(SCENARIOS):
            count = networks // 4 if scenario.separation else networks
            rates = np.mean(pool.starmap(rejections, [(number, seed) for seed in range(count)]), axis=0)
            common.show(scenario.name, count, *(f"{rate:.1%}" for rate in rates))


if __name__ == "__main__":
    main()
