"""People's work as statements, each of which says who gave one thing which value. docs/colleagues.md explains them."""
