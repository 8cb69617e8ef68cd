"""One module for each family of routes. Each has a `router`, and the bodies and answers it uses."""
