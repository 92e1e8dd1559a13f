"""`python -m lsi_cli` is the `lsi` command."""

from lsi_cli.cli.main import main

main()
