"""Compare copies: two `pane`s that move together, a `strip` of all the bars, and the `dialog` round them."""
