"""Jobs' paths through priced machine time: branch and bound on small shops, and the search's bidding."""
