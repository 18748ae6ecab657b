"""Checks of the settings against the cleaned network, made before any fit starts."""

from collections.abc import Mapping
from typing import Any

from affinet.clean.checks import check_dimension, check_groups
from affinet.errors import AffinetError, suggestion
from affinet.model import Model
from affinet.network import Design, Network


def check_settings(network: Network, design: Design, settings: Mapping[str, Any]) -> None:
    """`settings` has the config's `model`, `segregation` and `report`."""
    model, segregation, report = settings["model"], settings["segregation"], settings["report"]
    check_dimension(network, max(model["dimensions"]))
    Model(model["family"], 0, model["priors"]).coefficient_priors(design)
    for key in ("group", "strata", "control") if segregation["group"] else ():
        if segregation[key]:
            check_groups(network, segregation[key], f"segregation.{key}")
    if report.get("marker"):
        check_groups(network, report["marker"], "report.marker")
    # A merge, filter or other year may lack some of the named events; a list that matches none is a mistake.
    named = {"report.orientation": list(report.get("orientation", ()))}
    named["report.categories"] = [event for events in report.get("categories", {}).values() for event in events]
    for key, events in named.items():
        if events and not set(events) & set(network.events):
            raise AffinetError(f"{key} names {events[0]!r}, which is no event. {suggestion(events[0], network.events)}")
