"""The integer form of a problem, the engines that work on it, and the portfolio that runs them."""
