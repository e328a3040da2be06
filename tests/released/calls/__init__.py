"""The calls whose numbers are pinned, with a module for what each release added.

Defaults may change between releases, so each call names every option that its numbers depend on.
"""

from released.calls import format_1, format_2

CALLS = format_1.CALLS  # `add` puts every release's calls here
STORED = format_1.STORED | format_2.STORED
COMMANDS = format_1.COMMANDS | format_2.COMMANDS
USES = format_2.USES
# This has since gained a bootstrap, and names no seed, so later releases do not pin it again.
UNSEEDED = {"diagnostics lags=8"}


def use(name, load):
    """One of `USES`, on the stored result that its name starts with."""
    return USES[name](load(name.split()[0]))
