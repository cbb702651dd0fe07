"""The statements behind a project's rows, by which colleagues' work is merged. `ledgers.py` offers them."""
