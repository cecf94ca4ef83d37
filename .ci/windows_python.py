"""Put conda-forge's Python for Windows into a folder: `python .ci/windows_python.py FOLDER`."""

import asyncio
import sys

import rattler


async def fetch(folder: str) -> None:
    windows = rattler.Platform("win-64")
    packages = await rattler.solve(["conda-forge"], ["python=3.12"], platforms=[windows, "noarch"])
    await rattler.install(packages, folder, platform=windows, show_progress=False)


asyncio.run(fetch(sys.argv[1]))
