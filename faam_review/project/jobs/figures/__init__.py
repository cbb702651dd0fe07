"""Pictures of marks in their bars, for an article: `excerpts` cuts them out, and `composing` makes a figure of them."""
