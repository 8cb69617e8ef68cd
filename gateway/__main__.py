"""`python -m gateway` is the `lasalle` command."""

from lasalle.gateway.cli import main

main()
