"""Write commands.md from the real `--help` of every command."""

from pathlib import Path

import click

from lsi_cli.cli.main import COMMANDS, lsi


def reference() -> str:
    top = click.Context(lsi, info_name="lsi", terminal_width=88, **lsi.context_settings)
    sections = [f"# Commands\n\n```text\n{top.get_help()}\n```\n"]
    for name in COMMANDS:
        context = click.Context(lsi.get_command(top, name), top, name)
        sections.append(f"## lsi {name}\n\n```text\n{context.get_help()}\n```\n")
    return "\n".join(sections)


if __name__ == "__main__":
    Path(__file__).with_name("commands.md").write_text(reference(), "utf-8")
