"""scikit-learn's classifiers on the device, alone or as the nodes of a hierarchy."""
