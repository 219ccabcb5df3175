"""`kpareto rank`: ranking the rows of a file."""
