"""Record a release, so that the tests in this folder hold every later commit to it.

    .venv/bin/python tests/release/snapshot.py COMMIT

This clones the commit, runs it, and writes a folder named after its version. Commit that folder and
never edit it. The tests find it by themselves.

    library.json, commands.json, config.json   the interface
    results/                                   three sweeps, and the store's artifacts
    conf/                                      the user's experiment that the baseline guards
    mlflow.sql                                 the store's database, as text
    baseline.json, perf_baseline.json          from `check --update` and `bench/perf.py --update`

The results are as the release wrote them, but for the host's name and the folder's own path.
"""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import tomllib
from contextlib import closing
from pathlib import Path

HERE = Path(__file__).resolve().parent
HOST, FOLDER = "anonymous", "/anonymous"  # what stands for this machine in the stored files
DESCRIPTIONS = {
    "library": "library.describe",
    "commands": "command_line.describe_commands",
    "config": "command_line.describe_config",
}
GUARDED = ["--config-dir", "conf", "experiment=guarded"]
# The second of these sweeps takes two of its jobs from the sweep that made the baseline.
SWEEPS = [
    [
        "sweep_name=setbacks",
        "problem=chain_very_unstable",
        "solver=clarabel",
        "method=lqr_truncated,two_step_local",
    ],
    [
        "sweep_name=resumed",
        "resume=true",
        "method=centralized,two_step_low_order,two_step_riccati",
    ],
]


def record(commit, scratch):
    """Write the commit's folder, whole or not at all, and return its path."""
    clone, work = scratch / "clone", scratch / "work"
    subprocess.run(["git", "clone", "-q", "--shared", "-n", HERE.parents[1], clone], check=True)
    subprocess.run(["git", "-C", clone, "checkout", "-q", "--detach", commit], check=True)
    project = tomllib.loads((clone / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    if (target := HERE / project["version"]).exists():
        sys.exit(f"error: version {target.name} is recorded already, and a record never changes")
    shutil.copytree(HERE / "conf", work / "conf")
    variables = os.environ | {"PYTHONPATH": f"{clone}{os.pathsep}{HERE}"}
    variables.pop("MLFLOW_TRACKING_URI", None)

    def python(*arguments):
        options = {"cwd": work, "env": variables, "stdout": subprocess.PIPE, "text": True}
        return subprocess.run([sys.executable, *arguments], check=True, **options).stdout

    for name, function in DESCRIPTIONS.items():
        code = f"import json, {function.partition('.')[0]}; print(json.dumps({function}()))"
        described = json.loads(python("-c", code))
        (work / f"{name}.json").write_text(_compact(described) + "\n", encoding="utf-8")

    bench = clone / "bench"
    python(bench / "check.py", *GUARDED, "--baseline", "baseline.json", "--update")
    for overrides in SWEEPS:
        python(bench / "run.py", "-m", "plots=false", *overrides)
    toy = shutil.copy(HERE / "toy_benchmark.py", scratch)
    python(bench / "perf.py", "--baseline", work / "perf_baseline.json", "--update", toy)
    _anonymise(work)
    shutil.copytree(work, target, ignore=shutil.ignore_patterns(".*", "mlflow.db*"))
    return target


def _anonymise(work):
    """Dump the database, and replace the host's name and the path of `work` everywhere."""
    with closing(sqlite3.connect(work / "results" / "mlflow.db")) as database:
        database.execute("UPDATE tags SET value = ? WHERE key = 'host'", [HOST])
        dump = "\n".join(database.iterdump()).replace(str(work), FOLDER)
    (work / "mlflow.sql").write_text(dump + "\n", encoding="utf-8")
    for path in (work / "results").rglob("*.json"):
        text = path.read_text(encoding="utf-8").replace(str(work), FOLDER)
        path.write_text(re.sub(r'("host": *)"[^"]*"', rf'\1"{HOST}"', text), encoding="utf-8")


def _compact(node, indent=""):
    """JSON with whatever fits on one line left on one line."""
    line = json.dumps(node)
    if not isinstance(node, dict) or len(indent + line) <= 80:
        return line
    inner = indent + " "
    items = [f"{inner}{json.dumps(key)}: {_compact(value, inner)}" for key, value in node.items()]
    return "{\n" + ",\n".join(items) + f"\n{indent}}}"


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        try:
            print(f"Wrote {record(sys.argv[1], Path(folder).resolve())}")
        except subprocess.CalledProcessError as error:
            sys.exit(f"error: {' '.join(map(str, error.cmd))} failed, so nothing was recorded")
