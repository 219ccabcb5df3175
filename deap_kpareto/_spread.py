def spread(ranks, counts, probs, k):
    raise NotImplementedError
