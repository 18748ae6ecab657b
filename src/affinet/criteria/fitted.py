"""Each cell's probability of a tie, or its expected count, with the dyad effect integrated out."""

from collections.abc import Iterator

import numpy as np

from affinet.criteria import cellwise
from affinet.network import MISSING, Design, Network
from affinet.posterior import Posterior, Predictor
from affinet.store.tables import Row


def fitted_rows(posterior: Posterior, network: Network, design: Design) -> Iterator[Row]:
    unobserved = np.broadcast_to(np.int8(MISSING), network.ties.shape)  # spares the work that needs y
    for block, cells, _ in cellwise.summarise_cells(Predictor(posterior, design), unobserved):
        summaries = cells[..., [cellwise.FITTED, cellwise.FITTED_SD]]
        for actor, ties, fitted in zip(network.actors[block], network.ties[block], summaries, strict=True):
            for event, y, (mean, sd) in zip(network.events, ties.tolist(), fitted.tolist(), strict=True):
                yield {"actor": actor, "event": event, "observed": None if y == MISSING else y, "mean": mean, "sd": sd}
