"""Generated shops, batches of runs, and the paper's experiment."""
