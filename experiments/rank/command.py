"""The arguments of `kpareto rank`."""

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments, and set `handler`."""
