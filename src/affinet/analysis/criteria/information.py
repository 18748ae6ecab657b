"""Information criteria, on the deviance scale: smaller is better."""

import numpy as np

from affinet.analysis.criteria import cellwise
from affinet.core.network import Design
from affinet.model.posterior import Posterior, Predictor
from affinet.numerics.mixing import bulk_ess
from affinet.store.csv_tables import Row


def information_criteria(posterior: Posterior, ties: np.ndarray, design: Design) -> Row:
    """DIC and DIC_alt are the paper's, conditional on θ. Marginal DIC and WAIC integrate the dyad effect out."""
    totals, by_draw = np.zeros(5), np.zeros((1, 3))
    for _, cells, sums in cellwise.summarise_cells(Predictor(posterior, design), ties):
        totals, by_draw = totals + cells.sum((0, 1)), by_draw + sums
    loglik, chains = by_draw[:, cellwise.CONDITIONAL], len(posterior.scalars)
    # Each draw's share of DIC_alt = mean D + var D / 2, by the law of total variance.
    alternative = -2 * loglik + 2 * ((loglik - loglik.mean()) ** 2 + by_draw[:, cellwise.CONDITIONAL_VARIANCE])
    return {
        "t": posterior.t,
        "mean_loglik": loglik.mean(),
        "dic": -4 * loglik.mean() + 2 * totals[cellwise.LOGLIK_AT_MEAN_THETA],
        "dic_alt": alternative.mean(),
        "marginal_dic": -4 * by_draw[:, cellwise.MARGINAL].mean() + 2 * totals[cellwise.LOGLIK_AT_MEAN_ETA],
        "waic": -2 * (totals[cellwise.LOG_PREDICTIVE] - totals[cellwise.LOGLIK_VARIANCE]),
        "mean_loglik_mcse": _mcse(loglik, chains),
        "dic_mcse": 4 * _mcse(loglik, chains),  # leaves out D(mean θ), whose error is smaller and partly cancels it
        "dic_alt_mcse": _mcse(alternative, chains),
    }


def _mcse(values: np.ndarray, chains: int) -> float:
    ess = sum(min(bulk_ess(chain), len(chain)) for chain in values.reshape(chains, -1))
    return float(values.std(ddof=1) / np.sqrt(ess))
