"""How many CPUs this process may really use."""

import math
import os
from collections.abc import Iterator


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
        for depth in range(1, len(steps) + 1):
            folder = os.path.join(cgroups, controllers, *steps[:depth])
            names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            numbers = " ".join(_text(os.path.join(folder, name)) for name in names).split()
            if len(numbers) == 2 and all(map(str.isdigit, numbers)):
                yield int(numbers[0]) / int(numbers[1])


def _text(path: str) -> str:
    try:
        with open(path) as file:
            return file.read()
    except OSError:
        return ""
