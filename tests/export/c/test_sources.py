"""The C code, compiled and held to `simulate_nodes`."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import twostep
from tests.networks import awkward_plant, random_taps
from twostep import InputError, Locality, save_c

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("gcc", "g++", "make"))), reason="needs gcc, g++ and make"
)
STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
LOCALITY = Locality(1, 1, 1)


def run(*command, cwd, stdin=""):
    return subprocess.run(
        command, cwd=cwd, input=stdin, text=True, capture_output=True, check=False
    )


def built(folder, *flags):
    sources = [path.name for path in folder.glob("*.c")]
    done = run("gcc", *STRICT, *flags, "-o", "replay", *sources, cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    return lambda text: run("./replay", cwd=folder, stdin=text)


def lines(rows, end=""):
    return "".join(" ".join(map(repr, row.tolist())) + end + "\n" for row in rows)


def table(done):
    assert done.returncode == 0, done.stderr
    return np.loadtxt(done.stdout.splitlines(), ndmin=2)


@pytest.fixture(scope="module")
def canal():
    plant = twostep.canal(2)
    return plant, twostep.two_step_informed(plant, LOCALITY).with_design(missing="hold")


@pytest.fixture(scope="module")
def folder(canal, tmp_path_factory):
    folder = tmp_path_factory.mktemp("c")
    save_c(*canal, folder, prefix="canal", input_limits=[[-1, 2], [-np.inf, 1]])
    done = run("make", cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    return folder


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(["zero", "hold"]), st.integers(0, 2))
def test_on_random_networks_it_does_what_the_simulator_does(
    tmp_path_factory, seed, outputs, missing, delay
):
    rng, locality, folder = (
        np.random.default_rng(seed),
        Locality(3, 1, delay),
        tmp_path_factory.mktemp("c"),
    )
    plant = awkward_plant(rng, outputs)
    design = twostep.Design(locality=locality, missing=missing)
    controller = twostep.Controller(design=design, **random_taps(rng, plant, locality, 5, 0.1))
    save_c(plant, controller, folder)
    replay, (w, v) = (
        built(folder),
        twostep.draw_noise(plant, 20),
    )
    truth = twostep.simulate_nodes(plant, twostep.split(plant, controller), locality, w, v=v)
    found = table(replay(lines(truth.y if outputs else truth.x)))
    assert abs(found - truth.u).max() <= 1e-10 * max(abs(truth.u).max(), 1)
    vectors = (folder / "vectors.txt").read_text()  # which have lost and late messages
    expected = np.loadtxt([line.split("|")[3] for line in vectors.splitlines()[2:]], ndmin=2)
    assert abs(table(replay(vectors)) - expected).max() <= 1e-10 * abs(expected).max()


@pytest.mark.parametrize("missing", ["zero", "hold"])
def test_a_node_that_owns_nothing_relays_and_faults_are_seen(tmp_path, missing):
    plant = twostep.make_plant(
        np.eye(2) / 2 + 0.3,
        np.eye(2),
        C=[[1, 0], [0, 1], [1, 0]],
        output_node=[1, 2, 3],
        state_node=[1, 2],
    )
    links = twostep.Links([(1, 3, 0), (3, 2, 1), (2, 1, 0)])
    taps = random_taps(np.random.default_rng(0), plant, links, 4, 0.1)
    taps["Lc"][:, :, 2] = taps["Dc"][:, :, 2] = 0
    save_c(
        plant,
        twostep.Controller(design=twostep.Design(locality=links, missing=missing), **taps),
        tmp_path,
    )
    assert "by way of 3" in (tmp_path / "twostep_nodes.h").read_text()
    replay, vectors = (
        built(tmp_path, "-O2", "-fsanitize=undefined", "-fno-sanitize-recover"),
        (tmp_path / "vectors.txt").read_text(),
    )
    assert {":-1", ":1"} <= set(re.findall(r":-?1\b", vectors))
    assert replay(vectors).returncode == 0
    assert replay(re.sub(r"\d+:-?1\b", "", vectors)).returncode == 1


def test_the_nodes_compute_integrators_and_delays_and_stop_windup(canal, folder):
    plant, controller = canal
    w, _ = twostep.draw_noise(plant, 150)
    limits = [[-1, 2], [-np.inf, 1]]
    truth = twostep.simulate(plant, controller, w, set_points=[4, -2], input_limits=limits)
    assert (truth.u[:, 0] == 2).any()
    for given_x in truth.x, truth.x[:, [0, 1, 10, 11]]:
        found = table(run("./replay", cwd=folder, stdin=lines(given_x, " | 4 -2")))
        assert abs(found - truth.u).max() < 1e-10
    assert run("make", "check", cwd=folder).returncode == 0


def test_in_float_it_reports_its_error_and_has_no_double(tmp_path):
    plant = twostep.canal(2, feedback="output")
    save_c(
        plant,
        twostep.two_step_informed(plant, LOCALITY),
        tmp_path,
        precision="float",
        input_limits=3,
    )
    flags = "CFLAGS=" + " ".join([*STRICT, "-Wdouble-promotion", "-Wshadow"])
    done = run("make", "check", flags, cwd=tmp_path)
    error = re.fullmatch(
        r"In float, over 200 steps: the largest error is (\S+), and .*\n", done.stderr
    )
    assert 1e-9 < float(error[1]) < 1e-4


def test_a_node_has_no_globals_and_calls_no_library(folder):
    symbols = run("nm", "canal_node1.o", cwd=folder).stdout
    assert set(re.findall(r" (\w) ", symbols)) <= set("TtrU")
    assert set(re.findall(r" U (\w+)", symbols)) <= {
        "memset",
        "memmove",
        "memcpy",
        "__stack_chk_fail",
    }


def test_it_serves_cpp_and_its_header_is_true(canal, folder):
    (folder / "user.cpp").write_text(
        '#include "canal_node2.h"\n#include <cstdio>\n#include <cmath>\n'
        "int main() {\n"
        "  canal_node2 node; canal_message sent[CANAL_NODE2_SENDS]; double x[] = {1, 0}, u[1];\n"
        "  canal_node2_start(&node); node.step = 0xFFFFFFFF;\n"
        "  canal_node2_send(&node, x, sent); canal_node2_act(&node, nullptr, u);\n"
        "  canal_message m = sent[0]; int own = canal_node2_receive(&node, &m);\n"
        "  m.number = 1; int across_the_wrap = canal_node2_receive(&node, &m);\n"
        "  m.step = 1; int early = canal_node2_receive(&node, &m);\n"
        "  m.step = 0; m.values[0] = NAN; int spoilt = canal_node2_receive(&node, &m);\n"
        '  std::printf("%d %d %d %d %g %zu", own, across_the_wrap, early, spoilt,\n'
        "    CANAL_SAMPLE_TIME, sizeof node);\n}\n"
    )
    assert (
        run("g++", *STRICT[1:], "user.cpp", "canal_node2.o", "-o", "user", cwd=folder).stderr == ""
    )
    assert (
        run(
            "g++", *STRICT[1:], "-fsyntax-only", "-xc++", "canal_node2.c", "replay.c", cwd=folder
        ).stderr
        == ""
    )
    *codes, size = map(int, run("./user", cwd=folder).stdout.split())
    header, node = (folder / "canal_node2.h").read_text(), twostep.split(*canal)[2]
    assert codes == [-1, 0, -1, -1, 60]
    assert 0 <= size - int(re.search(r"(\d+) bytes in all", header)[1]) < 8
    assert f"Work: {sum(map(np.count_nonzero, node.taps.values())) + 1} multiply-adds" in header
    assert (
        f" {twostep.evaluate(*canal).input_rms[1]:.3g}  inputs[0] = u[1], from -inf to 1" in header
    )


def test_a_large_loop_has_its_rms_from_a_simulation(canal, tmp_path, monkeypatch):
    def stated():
        save_c(*canal, tmp_path)
        return np.array(
            re.findall(r"\* +([\d.]+)  \w", (tmp_path / "twostep_node1.h").read_text()), float
        )

    exact = stated()
    monkeypatch.setattr("twostep.limits.EXACT_STRESS", 0)
    assert stated() == pytest.approx(exact, rel=0.2)
    assert "from a short simulation" in (tmp_path / "twostep_node1.h").read_text()


def test_labels_cannot_break_out(tmp_path):
    labels = ["*/ #error /*", "a\\", "??/", "é\n#error", "{{ 1 / 0 }}", "$(shell false)"]
    plant = twostep.make_plant(twostep.chain(6).A / 2, np.eye(6), state_node=labels)
    save_c(plant, twostep.two_step_informed(plant, LOCALITY), tmp_path)
    assert built(tmp_path, "-trigraphs")((tmp_path / "vectors.txt").read_text()).returncode == 0
    assert not any("#error" in path.read_text() for path in tmp_path.glob("*.[ch]"))


def test_a_controller_that_is_unstable_by_itself_gets_vectors_that_it_can_pass(tmp_path):
    plant = twostep.make_plant(0.0, 1.0)
    controller = twostep.Controller([1, -1.5], [-1.5, 0])  # Delta is 0
    save_c(plant, controller, tmp_path, precision="float")
    done = built(tmp_path)((tmp_path / "vectors.txt").read_text())
    assert 8 <= len(table(done)) < 30


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1 2 3", "expected 12 or 4 measurements"),
        ("1 2 3 nan", "not a finite number"),
        ("1 2 3 4 | 1", "expected 2 set-points"),
        ("1 2 3 4 | | 9:1", "a fault must be"),
        ("1 " * 99, "too many numbers"),
        ("1" * 99, "too long"),
        ("||||", "more than four fields"),
    ],
)
def test_replay_names_a_bad_line(folder, line, cause):
    done = run("./replay", cwd=folder, stdin=f"# x\n\n1,2,3,4\r\n{line}")
    assert (done.returncode, len(done.stdout.splitlines())) == (2, 1)
    assert re.fullmatch(f"replay: line 4: .*{cause}.*\n", done.stderr)


def test_only_its_own_files_are_replaced_or_removed(canal, tmp_path):
    three = twostep.chain(3, density=1)
    save_c(three, twostep.lqr_truncated(three, LOCALITY), tmp_path)
    files = save_c(*canal, tmp_path)
    assert set(tmp_path.iterdir()) == set(files)
    (tmp_path / "Makefile").write_text("mine")
    with pytest.raises(InputError, match="Makefile is not from twostep, and stays"):
        save_c(three, twostep.lqr_truncated(three, LOCALITY), tmp_path)
    assert set(tmp_path.iterdir()) == set(files)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"prefix": "a;b"}, "prefix must be"),
        ({"prefix": "../a"}, "prefix must be"),
        ({"precision": "half"}, "precision must be one of double, float"),
        ({"locality": Locality(0)}, "support"),
        ({"precision": "float", "input_limits": 1e60}, "overflows a float"),
    ],
)
def test_a_slip_is_named_and_nothing_is_written(canal, tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        save_c(*canal, tmp_path / "c", **keys)
    assert not (tmp_path / "c").exists()
