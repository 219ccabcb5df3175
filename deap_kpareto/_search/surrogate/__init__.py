"""The surrogate: a model of the evaluation, which chooses the children that are evaluated."""
