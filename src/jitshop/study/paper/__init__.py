"""The experiment of Hashemi Doulabi (2010), and a congested grid beside it."""
