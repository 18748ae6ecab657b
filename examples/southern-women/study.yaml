# python make_data.py && affinet run
name: southern-women
data:
  ties: {path: women.graphml}
model:
  priors: {preset: weak}
  dimensions: [0, 1, 2]
report:
  title: Southern Women
  actors: women
  events: gatherings
