"""Write the Southern Women network (Davis, Gardner and Gardner, 1941), as NetworkX distributes it."""

import networkx as nx

graph = nx.davis_southern_women_graph()
graph.graph.clear()  # GraphML cannot hold its lists of names
nx.write_graphml(graph, "women.graphml")
