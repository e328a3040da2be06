"""Work on many samples, groups or windows, spread over threads or a cluster."""
