"""The enhanced linear autoregression of Mann, Magda, Chevalier and Gonzalgo (2020)."""
