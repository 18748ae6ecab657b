"""Bayesian bilinear mixed-effects models of affiliation networks.

The names below are the public API (see docs/api.md). Everything else in the package may change between releases.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from affinet.api import (
        AffinetError,
        Fit,
        Network,
        Positions,
        Segregation,
        align_positions,
        balance_test,
        compare_fits,
        fit_model,
        fitted_values,
        network_from,
        plot_latent_space,
        plot_network,
        plot_segregation,
        read_network,
        segregation_test,
    )

__all__ = [
    "AffinetError",
    "Fit",
    "Network",
    "Positions",
    "Segregation",
    "align_positions",
    "balance_test",
    "compare_fits",
    "fit_model",
    "fitted_values",
    "network_from",
    "plot_latent_space",
    "plot_network",
    "plot_segregation",
    "read_network",
    "segregation_test",
]


def __getattr__(name: str) -> Any:
    """The API needs ArviZ and matplotlib, which the workflow's small jobs should not have to import."""
    if name not in __all__:
        raise AttributeError(f"module 'affinet' has no attribute {name!r}")
    import affinet.api

    return getattr(affinet.api, name)


def __dir__() -> list[str]:
    return __all__
