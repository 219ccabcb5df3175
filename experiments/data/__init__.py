"""Published numbers. README.md, beside them, gives the credit."""

from importlib.resources import files

import pandas as pd


def read_table(name: str) -> pd.DataFrame:
    with files(__name__).joinpath(name).open("rb") as file:
        return pd.read_csv(file)
