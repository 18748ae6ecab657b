"""The terms, in the order in which their parameters are reported."""

from affinet.model.terms import covariates, node_effects, offset, positions

TERMS = (
    covariates.Covariates(),
    offset.Offset(),
    node_effects.NodeEffects(),
    positions.Positions(),
)
NODE_DIMENSIONS = {name: dimensions for term in TERMS for name, dimensions in term.nodes.items()}
