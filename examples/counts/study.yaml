# python make_data.py && affinet run
name: counts
data:
  ties: {path: visits.csv}
  actors: {path: insects.csv, id: insect}
  events: {path: plants.csv, id: plant}
  dyads: {path: pairs.csv, actor: insect, event: plant}
model:
  family: poisson
  actor: length + kind
  event: nectar
  dyad: mismatch
  priors: {preset: weak}
  dimensions: [0, 1, 2]
segregation: {group: kind}
report:
  title: Simulated visits of insects to plants
  actors: insects
  events: plants
