"""`python -m gateway` is the `lasalle` command."""

from gateway.cli import main

main()
