"""Where the notebooks and their data are."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from reliab.models.parameters import suggestion

PACKAGE = Path(__file__).resolve().parents[1]
OWN_NOTEBOOKS = {"start-here": "00_start_here.ipynb", "design-study": "06_design_study.ipynb"}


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

    def papers(self) -> dict[str, Path]:
        """Each paper's notebook, in the workbook's order. A paper is a .yaml file in data/published."""
        found = {file.stem: read_record(file)["notebook"] for file in self.published.glob("*.yaml")}
        return {name: self.root / "notebooks" / found[name] for name in sorted(found, key=found.__getitem__)}

    def notebooks(self) -> dict[str, Path]:
        own = {name: self.root / "notebooks" / file for name, file in OWN_NOTEBOOKS.items()}
        return dict(sorted((self.papers() | own).items(), key=lambda item: item[1].name))

    def notebook(self, name_or_path: str) -> Path:
        known = self.notebooks()
        if name_or_path in known:
            return known[name_or_path]
        if Path(name_or_path).is_file():
            return Path(name_or_path).resolve()
        if name_or_path.endswith(".ipynb"):
            raise ValueError(f"there is no file {name_or_path}")
        raise ValueError(f"unknown notebook {name_or_path!r}{suggestion(name_or_path, known)}")


def read_record(file: Path) -> dict[str, Any]:
    """What is recorded of a paper: its citation, notebook, parameters and errata."""
    try:
        record = yaml.safe_load(file.read_text(encoding="utf-8-sig"))
    except yaml.YAMLError as error:
        raise ValueError(f"{file} is not valid YAML: {error}") from None
    for key in ("citation", "notebook", "parameters"):
        if not isinstance(record, dict) or key not in record:
            raise ValueError(f"{file} needs the key {key!r}")
    return {"errata": []} | dict(record)
