"""The report, and the pages of the backtests."""
