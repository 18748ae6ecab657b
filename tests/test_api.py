import networkx as nx
import pytest
from matplotlib.figure import Figure

import affinet
from affinet.criteria.convergence import import_arviz


def test_a_notebooks_path_from_graph_to_pictures(tmp_path):
    graph = nx.davis_southern_women_graph()
    for place, woman in enumerate(graph.graph["top"]):
        graph.nodes[woman]["clique"] = "first" if place < 9 else "second"
    network = affinet.network_from(graph)
    fits = [affinet.fit_model(network, t) for t in (0, 1)]

    arviz = import_arviz()
    assert arviz.summary(fits[1], round_to="none")["mean"].to_dict() == pytest.approx(
        fits[1].parameters["mean"].to_dict()
    )
    fits[1].to_netcdf(tmp_path / "fit.nc")
    assert arviz.from_netcdf(tmp_path / "fit.nc").latent.equals(fits[1].latent)
    assert affinet.compare_fits(fits)["waic"].diff().iloc[1] < -20
    events = affinet.align_positions(fits[1], {"E3": [1, 0]}).events["x1"]
    assert events["E3"] > 0 > events["E12"]
    assert affinet.balance_test(network)["p_value"].max() < 0.01

    with pytest.warns(UserWarning, match="clique is not a covariate"):
        result = affinet.segregation_test(fits[1], "clique")
    assert result.tests.set_index("statistic").loc["contrast", "p_value"] < 0.05
    figures = (
        affinet.plot_network(network, "clique"),
        affinet.plot_latent_space(fits[1], "clique"),
        affinet.plot_segregation(result),
    )
    assert all(isinstance(figure, Figure) and figure.axes for figure in figures)
    with pytest.raises(affinet.AffinetError, match="no latent space"):
        affinet.align_positions(fits[0])


def test_mistakes_and_short_runs_are_reported():
    network = affinet.network_from(nx.davis_southern_women_graph())
    with pytest.raises(affinet.AffinetError, match="Did you mean 'chains'"):
        affinet.fit_model(network, chain=2)
    with pytest.raises(affinet.AffinetError, match="supports t from 0 to 13"):
        affinet.fit_model(network, 14)
    with pytest.warns(UserWarning, match="ESS is"):
        assert not affinet.fit_model(network, 1, draws=30).convergence["converged"]
