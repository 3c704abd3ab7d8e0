"""Writes the generated files of a checkout: `make docs`."""

import json
from pathlib import Path

from attitude_lab.docgen import controllers
from attitude_lab.docgen.reference import page
from attitude_lab.docgen.schema import schema


def files() -> dict[str, str]:
    """The text of each file, by its path in the checkout."""
    return {
        "docs/scenario-reference.md": page(),
        "docs/controllers.md": "\n".join(controllers.page_lines()) + "\n",
        "config/scenario.schema.json": json.dumps(schema(), indent=1, ensure_ascii=False) + "\n",
    }


if __name__ == "__main__":
    for path, text in files().items():
        Path(path).write_text(text, encoding="utf-8")
