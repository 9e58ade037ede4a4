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
