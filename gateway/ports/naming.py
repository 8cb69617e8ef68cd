"""How a person's name for a port is matched with the port's own, such as `MM1:0001@4.4`."""


def is_meant(name: str, port: str) -> bool:
    """A CompID means all its ports, and no name means any."""
    return name in ("", port) or port.startswith((f"{name}:", f"{name}@"))
