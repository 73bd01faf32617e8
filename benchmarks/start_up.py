"""`cyclenote --help` beside importing pandas, and how soon a survey moves again after a kill."""

import asyncio
import subprocess
import sys
import time
import timeit

from benchmarks.rig import prompted, rigged, tap


def seconds(*arguments):
    return min(
        timeit.repeat(
            lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True), number=1
        )
    )


async def recovery():
    async with rigged() as rig:
        chats = rig.bleeding_people(50)
        bot = await rig.start_bot(30)
        await prompted(chats)
        taps = asyncio.gather(*map(tap, chats))
        await asyncio.sleep(0.1)
        await bot.kill()
        began = time.perf_counter()
        await bot.start()
        await taps
        return time.perf_counter() - began


def main():
    ours, pandas = seconds("-m", "cyclenote", "--help"), seconds("-c", "import pandas")
    print(
        f"cyclenote --help {ours:.2f} s; import pandas {pandas:.2f} s; ratio {ours / pandas:.2f} (target:"
        f" under 1)"
    )
    print(
        f"50 taps caught by a kill all move on {asyncio.run(recovery()):.1f} s after the restart (target: 10)"
    )


if __name__ == "__main__":
    main()
