"""Staves, systems and barlines. `finding` has the way in; the rest works on the level page at the network's scale."""
