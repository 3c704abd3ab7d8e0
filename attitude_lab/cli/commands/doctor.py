"""attitude doctor"""

import os
import platform
from argparse import Namespace
from importlib import metadata

from attitude_control.errors import InputError
from attitude_control.ros.distribution import distribution, require_supported
from attitude_control.ros.reach import beyond_localhost, middleware_in_use
from attitude_lab.installation.checks import NEEDS, NUMERICS, ROS, problems
from attitude_lab.installation.import_probe import try_imports


def main(arguments: Namespace) -> int:
    """Say what is here, and how to get the rest. Exits 1 only if nothing could be simulated."""
    print(
        f"attitude_stack{_version()}, Python {platform.python_version()}, "
        f"{platform.system()} {platform.machine()}"
    )
    outcomes = try_imports([module for need in NEEDS for module in need.modules])
    found = {need: problems(need, outcomes) for need in NEEDS}
    refusal = _refusal()
    for need, faults in found.items():
        state = "MISSING" if all(each.is_absent for each in faults) else "BROKEN"
        state = "TOO OLD" if need is ROS and refusal else state if faults else "ok"
        print(f"  {state:<8} {need.name:<10} for {need.serves}")
        for fault in faults:
            print(f"{'':<11}{fault.cause}\n{'':<11}to fix it: {fault.hint}")
    if refusal or not found[ROS]:
        print(refusal or _network())
    return 1 if found[NUMERICS] else 0


def _refusal() -> str:
    try:
        require_supported()
    except InputError as error:
        return str(error)
    return ""


def _network() -> str:
    middleware, domain = middleware_in_use(), os.environ.get("ROS_DOMAIN_ID") or "0"
    release = f"ROS 2 {distribution().title()}".strip()
    joining = f"Nodes would join ROS domain {domain}, on {release} with {middleware}."
    if reason := beyond_localhost(middleware):
        return f"{joining}\nOther machines may be able to reach them: {reason}."
    return (
        f"{joining}\nTheir discovery is limited to localhost. That is not a firewall: a machine "
        "that names this one in its ROS_STATIC_PEERS can still connect."
    )


def _version() -> str:
    try:
        return " " + metadata.version("attitude_stack")
    except metadata.PackageNotFoundError:
        return ""
