"""How a classifier of symbols is trained. All but `drills` and `search` need PyTorch to be imported."""
