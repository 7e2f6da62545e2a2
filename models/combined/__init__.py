"""One learner for every study: the image model, with the striatum and the rules of COVIS."""
