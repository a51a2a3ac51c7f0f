"""A small network, pretrained on many real and simulated epidemics. docs/model-card.md describes it."""
