"""Order types that wait or move by themselves. Each is a rule in every class's pipeline."""
