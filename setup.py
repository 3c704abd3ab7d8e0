"""Lay out a ROS 2 package inside a wheel. The metadata is in pyproject.toml.

Beside the Python packages, an install puts in the environment's prefix:

    lib/libattitude_stack__*.so   type support for msg/, which ROS opens by bare name
    lib/attitude_stack/NODE       the executables that `ros2 run` and `ros2 launch` start
    share/                        launch/, config/, message definitions and the ament index
"""

import contextlib
import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from setuptools import Command, Distribution, setup

NAME = "attitude_stack"
ROOT = Path(__file__).resolve().parent
PACKAGES = ("attitude_control", "attitude_lab", "plant_sim")

# Only the installer knows the interpreter, and it tells only the console scripts in bin/.
NODE_EXECUTABLE = """\
#!/bin/sh
exec "$(dirname "$(readlink -f "$0")")/../../bin/attitude-node-{name}" "$@"
"""

# A wheel cannot hold a symbolic link, so an editable install forwards to the checkout.
FORWARDING_LAUNCH_FILE = """\
import runpy

generate_launch_description = runpy.run_path({path!r})["generate_launch_description"]
"""


def find_nodes() -> dict[str, str]:
    """Map each node's name to its module."""
    nodes: dict[str, str] = {}
    for package in PACKAGES:
        for path in sorted(ROOT.glob(f"{package}/nodes/[!_]*.py")):
            if path.stem in nodes:
                raise SystemExit(f"{path}: {nodes[path.stem]} has the same name; rename one")
            nodes[path.stem] = f"{package}.nodes.{path.stem}"
    return nodes


def ros_prefix() -> Path | None:
    """The folder that holds the ROS build tools' lib/ and share/, if they are installed."""
    spec = importlib.util.find_spec("ament_package")
    if spec is None or spec.origin is None:
        return None
    parents = Path(spec.origin).parents
    return next((path for path in parents if (path / "share/ament_cmake").is_dir()), None)


def missing_build_tools() -> list[str]:
    """What this machine lacks to compile the messages."""
    programs = [os.environ.get("CC") or "cc", os.environ.get("CXX") or "c++", "make", "cmake"]
    missing = [program for program in programs if not shutil.which(program.split()[0])]
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        missing.append("Python.h")
    return missing


def build_messages(ros: Path, work: Path) -> Path:
    """Run rosidl in the folder `work`, and return the prefix that it installed to."""
    build, prefix = work / "build", work / "prefix"
    environment = os.environ | {
        "AMENT_PREFIX_PATH": str(ros),
        "CMAKE_PREFIX_PATH": str(ros),
        "LD_LIBRARY_PATH": os.pathsep.join(
            filter(None, [str(ros / "lib"), os.environ.get("LD_LIBRARY_PATH")])
        ),
    }
    environment.setdefault("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
    options = [
        "-DBUILD_TESTING=OFF",
        "-DCMAKE_BUILD_TYPE=Release",
        f"-DCMAKE_INSTALL_PREFIX={prefix}",
        "-DINTERFACES_ONLY=ON",
        f"-DPython3_EXECUTABLE={sys.executable}",
    ]
    for arguments in (
        ["-S", ROOT, "-B", build, *options],
        ["--build", build],
        ["--install", build],
    ):
        if subprocess.run(["cmake", *arguments], env=environment, check=False).returncode:
            raise SystemExit(f"{NAME}: building the ROS messages failed; the cause is above")
    return prefix


def write(path: Path, text: str, mode: int = 0o644) -> None:
    """Create a file, and its folder."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    path.chmod(mode)


class InstallRosFiles(Command):
    """Take the place of `install_data`, the one step that ordinary and editable wheels share."""

    def initialize_options(self) -> None:
        self.prefix = self.site_packages = Path()

    def finalize_options(self) -> None:
        install = self.get_finalized_command("install")
        self.prefix, self.site_packages = Path(install.install_data), Path(install.install_lib)

    def run(self) -> None:
        self.install_messages()
        self.install_share()
        for name in find_nodes():
            write(self.prefix / "lib" / NAME / name, NODE_EXECUTABLE.format(name=name), 0o755)

    def install_messages(self) -> None:
        ros = ros_prefix()
        if ros is None:
            self.skip_messages("the ROS 2 wheels, which exist for Linux x86-64 only, are missing")
        elif missing := missing_build_tools():
            self.skip_messages(
                f"could not find {', '.join(missing)}. Install a compiler and Python's headers "
                "(Debian, Ubuntu: apt install build-essential python3-dev), then install again"
            )
        else:
            with tempfile.TemporaryDirectory() as work:
                built = build_messages(ros, Path(work))
                (package,) = built.glob(f"**/*-packages/{NAME}")
                no_sources = shutil.ignore_patterns("*.c", "__pycache__")
                shutil.copytree(package, self.site_packages / NAME, ignore=no_sources)
                shutil.rmtree(package.parent)
                shutil.copytree(built, self.prefix, dirs_exist_ok=True)

    def skip_messages(self, reason: str) -> None:
        """Say why there are no messages: now, and to whoever imports them."""
        notice = (
            f"The ROS messages of {NAME} were not built: {reason}. "
            "Commands that need no ROS, such as `attitude simulate`, work."
        )
        print(notice, file=sys.stderr)
        # pip hides the output of a build that succeeds.
        with contextlib.suppress(OSError), Path("/dev/tty").open("w") as terminal:
            print(f"\n{notice}", file=terminal)
        write(
            self.site_packages / NAME / "__init__.py",
            f"raise ModuleNotFoundError({notice!r}, name=__name__)\n",
        )

    def install_share(self) -> None:
        share = self.prefix / "share" / NAME
        write(self.prefix / "share/ament_index/resource_index/packages" / NAME, "")
        write(share / "package.xml", (ROOT / "package.xml").read_text(encoding="utf-8"))
        for folder in ("config", "launch"):
            shutil.copytree(
                ROOT / folder, share / folder, ignore=shutil.ignore_patterns("__pycache__")
            )
        if "editable_wheel" in self.distribution.commands:
            for path in ROOT.glob("launch/**/*.launch.py"):
                write(share / path.relative_to(ROOT), FORWARDING_LAUNCH_FILE.format(path=str(path)))


class RosDistribution(Distribution):
    """A distribution with compiled code and data that setuptools cannot see for itself."""

    def has_ext_modules(self) -> bool:
        return True

    def has_data_files(self) -> bool:
        return True

    has_data = has_data_files  # the name that an editable build asks for


setup(
    distclass=RosDistribution,
    cmdclass={"install_data": InstallRosFiles},
    entry_points={
        "console_scripts": [
            "attitude = attitude_lab.cli:main",
            *(f"attitude-node-{name} = {module}:main" for name, module in find_nodes().items()),
        ]
    },
)
