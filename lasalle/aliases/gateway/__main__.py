"""The earlier name of `python -m lasalle`."""

from lasalle.gateway.cli import main

main()
