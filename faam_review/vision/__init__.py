"""Arrays in, arrays out: staves, binarizers, separators, components, features and marks."""
