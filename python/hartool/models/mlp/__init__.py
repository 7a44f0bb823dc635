"""A small neural network with one hidden layer, all of whose weights are trained."""
