"""What a search without a given time saves, and what the whole minute would have gained beyond it.

python benchmarks/early_end.py [FARM ...] [--seeds 2]
"""

import argparse

import windscout

EXAMPLES = [f"farms/{name}.yaml" for name in ("eight", "twenty-four", "onshore", "offshore", "repowering")]


def compare(path: str, seed: int) -> str:
    farm = windscout.load(path, changes={"search": {"time": None}})
    early = windscout.optimize(farm, seed=seed).to_dict()
    whole = windscout.optimize(farm, seed=seed, time=60).to_dict() if early["ended"] == "stalled" else early
    gains = [f"{record['gain_percent']:.3f}" for record in (early, whole)]
    return "| " + " | ".join([path, str(seed), early["ended"], f"{early['seconds']:.0f}", *gains]) + " |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("farms", nargs="*", default=EXAMPLES)
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    print("| farm | seed | ended | seconds | gain, % | gain in 60 s, % |")
    print("|---" * 6 + "|")
    for name in arguments.farms:
        for number in range(arguments.seeds):
            print(compare(name, number), flush=True)
