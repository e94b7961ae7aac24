"""How many CPUs this process may really use."""

import math
import os
from collections.abc import Iterator
from itertools import product


def usable_cpus(cgroups: str = "/sys/fs/cgroup", membership: str = "/proc/self/cgroup") -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cpus = len(affinity(0)) if affinity else os.cpu_count() or 1
    return max(1, min([cpus, *map(math.ceil, _quotas(cgroups, membership))]))


def _quotas(cgroups: str, membership: str) -> Iterator[float]:
    """The CPU quota of this process's control group and of each one above it."""
    for line in _text(membership).splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        steps = group.split("/")
        mounts = _cpu_mounts(cgroups) if controllers else [cgroups]
        for mount, depth in product(mounts, range(1, len(steps) + 1)):
            folder = os.path.join(mount, *steps[:depth])
            names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            numbers = " ".join(_text(os.path.join(folder, name)) for name in names).split()
            if len(numbers) == 2 and all(map(str.isdigit, numbers)):
                yield int(numbers[0]) / int(numbers[1])


def _cpu_mounts(cgroups: str) -> list[str]:
    """In version 1 a mount is named after its controllers, in any order."""
    try:
        names = os.listdir(cgroups)
    except OSError:
        return []
    return [os.path.join(cgroups, name) for name in names if "cpu" in name.split(",")]


def _text(path: str) -> str:
    try:
        with open(path) as file:
            return file.read()
    except OSError:
        return ""
