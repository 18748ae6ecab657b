# python make_data.py && affinet run
name: southern-women
data:
  ties: {path: women.graphml}
model:
  dimensions: [0, 1, 2]
report:
  title: Southern Women
  actors: women
  events: gatherings
