"""A network that is written and read again is unchanged."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rdata
import scipy.io
import scipy.sparse

from affinet.clean.load import load_network

NAMES = ["007", "7", "NA", "null", "Zoë", "O'Neil", "Lee, A.", "a;b", 'the "best"', "李雷", "1e3", "#tag", "x", "TRUE"]


def random_frame(seed):
    random = np.random.default_rng(seed)
    shape = random.integers(5, 12, size=2)
    counts = random.poisson(0.8, shape) * random.choice([1, 1, 150], shape)
    counts[0], counts[:, 0], counts[1, 1] = 1, 1, 0  # an edge list must mention every node
    actors, events = (random.choice([*NAMES, *(f"node {n}" for n in range(9))], size, replace=False) for size in shape)
    return pd.DataFrame(np.minimum(counts, 1) if seed % 2 else counts, actors.tolist(), events.tolist())


def edges(frame):
    long = frame.stack().rename_axis(["actor", "event"]).reset_index(name="weight")
    return long[long.weight > 0]


def write_pajek(frame, path):
    names = [name.replace('"', "'") for name in (*frame.index, *frame.columns)]
    lines = [f"*Vertices {len(names)} {len(frame)}", *(f'{n} "{name}"' for n, name in enumerate(names, 1)), "*Edges"]
    lines += [f"{i + 1} {len(frame) + k + 1} {frame.iloc[i, k]}" for i, k in np.argwhere(frame)]
    path.write_text("\n".join(lines), encoding="utf-8")


def write_graphml(frame, path):
    graph = nx.Graph()
    for side, names in enumerate(frame.axes):
        graph.add_nodes_from((f"n{side}{n}", {"name": name, "bipartite": side}) for n, name in enumerate(names))
    graph.add_weighted_edges_from((f"n0{i}", f"n1{k}", int(frame.iloc[i, k])) for i, k in np.argwhere(frame))
    nx.write_graphml(graph, path)


WRITERS = {
    "matrix.csv": lambda frame, path: frame.to_csv(path),
    "named.csv": lambda frame, path: frame.to_csv(path, index_label="id", sep="\t", encoding="utf-16"),
    "decimals.csv": lambda frame, path: frame.astype(float).to_csv(path, sep=";", decimal=","),
    "short.txt": lambda frame, path: frame.to_csv(path, index_label=False, sep=" ", quoting=2),
    "edges.csv": lambda frame, path: edges(frame).to_csv(path),
    "edges.csv.gz": lambda frame, path: edges(frame).to_csv(path, index=False, sep=";"),
    "matrix.xlsx": lambda frame, path: frame.to_excel(path),
    "edges.rds": lambda frame, path: rdata.write_rds(path, edges(frame).reset_index(drop=True)),
    "graph.graphml": write_graphml,
}
UNLABELLED = {
    "matrix.mtx": lambda frame, path: scipy.io.mmwrite(path, scipy.sparse.coo_array(frame.values), symmetry="general"),
    "graph.net": write_pajek,
}


@pytest.mark.parametrize("name", WRITERS | UNLABELLED)
def test_write_then_read(tmp_path, name):
    for seed in range(20):
        frame = random_frame(seed)
        (WRITERS | UNLABELLED)[name](frame, tmp_path / name)
        network = load_network({"ties": {"path": tmp_path / name}}, family="poisson")
        assert network.ties.tolist() == frame.to_numpy().tolist(), seed
        assert network.ties.dtype == (np.int8 if frame.to_numpy().max() < 128 else np.int16)
        if name in WRITERS:
            assert (network.actors, network.events) == (tuple(frame.index), tuple(frame.columns)), seed
