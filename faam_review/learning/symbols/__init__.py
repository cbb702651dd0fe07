"""What a mark is: descriptors, likeness and kinds, after Carvalho 2022."""
