"""Simulate visits of 60 insects to 15 plants from the model, with known parameters.

The intercept is -0.5, the slopes are 0.4 (length), 0.6 (nectar) and -0.8 (mismatch), σγ² is 0.36, and bees and flies
sit apart on the first of two latent axes. One pair in twenty was not watched.
"""

import numpy as np
import pandas as pd

rng = np.random.default_rng(2)
insects = pd.DataFrame(
    {"insect": [f"insect {i + 1}" for i in range(60)], "kind": ["bee", "fly"] * 30, "length": rng.normal(size=60)}
)
plants = pd.DataFrame({"plant": [f"plant {k + 1}" for k in range(15)], "nectar": rng.normal(size=15)})
pairs = insects[["insect"]].merge(plants[["plant"]], how="cross").assign(mismatch=rng.random(60 * 15))

u, v = rng.normal(size=(60, 2)), rng.normal(0, 0.6, (15, 2))
u[:, 0] = 0.6 * u[:, 0] + np.where(insects["kind"] == "bee", 0.8, -0.8)
by_insect = 0.4 * insects["length"].to_numpy() + rng.normal(0, 0.6, 60)
by_plant = 0.6 * plants["nectar"].to_numpy() + rng.normal(0, 0.6, 15)
by_pair = -0.8 * pairs["mismatch"].to_numpy().reshape(60, 15) + rng.normal(0, 0.6, (60, 15))
visits = rng.poisson(np.exp(-0.5 + by_insect[:, None] + by_plant + by_pair + u @ v.T))

matrix = pd.DataFrame(visits, insects["insect"], plants["plant"], dtype="Int64").mask(rng.random((60, 15)) < 0.05)
matrix.to_csv("visits.csv", na_rep="NA")
for name, table in {"insects": insects, "plants": plants, "pairs": pairs}.items():
    table.to_csv(f"{name}.csv", index=False)
