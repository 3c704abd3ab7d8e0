"""Where the files that ship with the package are."""

from pathlib import Path


def config_dir() -> Path:
    """The shipped `config/` folder: scenarios, hardware descriptions and viewer layouts.

    A checkout, and so an editable install, has it beside the Python packages. pip and colcon
    put it in `share/` of the prefix that holds them.
    """
    packages = Path(__file__).resolve().parents[1]
    if (packages / "package.xml").is_file() and (packages / "config").is_dir():
        return packages / "config"
    for prefix in (packages, *packages.parents):
        config = prefix / "share" / "attitude_stack" / "config"
        if config.is_dir():
            return config
    raise FileNotFoundError(
        f"no share/attitude_stack/config in or above {packages}: install attitude_stack again"
    )
