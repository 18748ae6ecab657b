"""Each cell's probability of a tie, or its expected count, with the dyad effect integrated out."""

from collections.abc import Iterator

import numpy as np

from affinet.analysis.criteria.integrals import tie_probabilities
from affinet.core.network import MISSING, Design, Network
from affinet.model.posterior import Posterior, Predictor
from affinet.report.cautions import MISFIT_EXCESS
from affinet.store.csv_tables import Row

CAUTIONS = ("", "few draws", "outside the data", "misfit")
_VALUES_AT_ONCE = 1_000_000
_FAR_OUTSIDE = 2.0  # times the largest observed value


class FittedValues:
    """The rows of the `fitted` table. Once they have been gone through, `tally` counts the doubtful ones."""

    def __init__(self, posterior: Posterior, network: Network, design: Design) -> None:
        self.network, self.predictor = network, Predictor(posterior, design)
        self.tally = {"doubtful": 0, "largest_mean": 0.0, "largest_observed": int(network.ties.max())}
        self.tally["excess"] = self._excess() if self.predictor.counts else 1.0

    def _excess(self) -> float:
        """The expected total of the observed cells over their actual total, in a typical draw.

        Many zeros beside large counts widen the dyad effect until its tail carries every mean.
        """
        predictor, ties = self.predictor, self.network.ties
        totals = [
            sum(
                np.exp(predictor.eta(draw, block) + predictor.dyad_variance[draw] / 2)[ties[block] != MISSING].sum()
                for block in predictor.actor_blocks()
            )
            for draw in np.linspace(0, len(predictor) - 1, 15).astype(int)
        ]
        return float(np.median(totals) / ties.sum(where=ties > 0, dtype=float))

    def __iter__(self) -> Iterator[Row]:
        network, names = self.network, ("mean", "sd", "median", "lower", "upper")
        step = max(1, _VALUES_AT_ONCE // self.predictor.event_level.size)
        for start in range(0, len(network.actors), step):
            block = slice(start, start + step)
            summaries, cautions = self._summarise(block)
            for actor, *cells in zip(network.actors[block], network.ties[block], summaries, cautions, strict=True):
                for event, y, summary, caution in zip(network.events, *(part.tolist() for part in cells), strict=True):
                    yield {
                        "actor": actor,
                        "event": event,
                        "observed": None if y == MISSING else y,
                        **dict(zip(names, summary, strict=True)),
                        "caution": CAUTIONS[caution],
                    }

    def _summarise(self, actors: slice) -> tuple[np.ndarray, np.ndarray]:
        eta = self.predictor.every_eta(actors)
        values = np.exp(eta + self.predictor.dyad_variance / 2) if self.predictor.counts else tie_probabilities(eta)
        values.sort()
        mean, draws = values.mean(-1), values.shape[-1]
        places = np.array([0.5, 0.025, 0.975]) * (draws - 1)
        below, above = values[..., np.floor(places).astype(int)], values[..., np.ceil(places).astype(int)]
        quantiles = below + (above - below) * (places % 1)

        # A mean below 1 misleads no one, however it came about.
        carried = (mean > 1) & (values[..., -max(1, draws // 100) :].sum(-1) > mean * draws / 2)
        outside = mean > _FAR_OUTSIDE * self.tally["largest_observed"]
        cautions = np.where(carried, 1, 2 * outside)
        if self.tally["excess"] > MISFIT_EXCESS:
            cautions[:] = 3
        self.tally["doubtful"] += int(np.count_nonzero(cautions))
        self.tally["largest_mean"] = max(self.tally["largest_mean"], float(mean[cautions > 0].max(initial=0)))
        return np.dstack([mean, values.std(-1, ddof=1), quantiles]), cautions
