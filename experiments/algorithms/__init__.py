"""The algorithms. Each engine yields its population: the first, then one per generation."""
