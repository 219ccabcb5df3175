"""The numbers that the paper plots; README.md gives their source."""
