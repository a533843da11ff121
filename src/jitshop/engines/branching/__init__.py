"""Branch and bound on the prices of machine time: the exact method for small shops with due dates."""
