"""A module for each kind of backtest: what it computes on a date, its page, and its public function."""
