"""Where the notebooks and their data are."""

from dataclasses import dataclass
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Workbook:
    """A folder that holds notebooks/ and data/."""

    root: Path

    @classmethod
    def shipped(cls) -> "Workbook":
        """The checkout when run from one, else the copy inside the wheel."""
        return cls(PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parent)

    @classmethod
    def at(cls, root: Path | None) -> "Workbook":
        if root is None:
            return cls.shipped()
        if not (root / "notebooks").is_dir():
            raise ValueError(f"{root} has no notebooks folder: `reliab init {root}` makes one")
        return cls(root.resolve())

    @property
    def published(self) -> Path:
        return self.root / "data" / "published"


def data_file(name: str) -> Path:
    """The path of a file of the workbook's data, from any working folder.

    Parameters
    ----------
    name : str
        Its path under the folder `data`, such as "field/gpu-cluster.csv".

    Returns
    -------
    Path
        The file under `../data`, where a notebook in a copy of the workbook finds its own. If there is none, it is
        the file that was installed with reliab.

    Raises
    ------
    ValueError
        If neither place has the file.

    Examples
    --------
    >>> data_file("field/gpu-cluster.csv").is_file()
    True
    """
    for folder in (Path("../data"), Workbook.shipped().root / "data"):
        if (folder / name).exists():
            return folder / name
    raise ValueError(f"the workbook's data has no {name}")
