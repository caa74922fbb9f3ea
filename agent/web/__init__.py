"""The crew's page and the office's, and the routes behind them."""
