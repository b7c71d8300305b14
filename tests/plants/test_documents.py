"""JSON, YAML and Matrix Market as people type them."""

import pytest
from numpy.testing import assert_array_equal

import twostep

BANNER = "%%MatrixMarket matrix coordinate real general\n"
SPARSE = "{data: 1, row: 0, col: 0, shape: [1, 1]}"
B_MTX = "%%MatrixMarket matrix array integer general\n2 1\n1\n0\n"


@pytest.mark.parametrize(
    ("suffix", "content"),
    [
        (".json", '{"A": [[1e-3, 10], [0, 1]], "B": [1, 0], "Q": null}'.encode("utf-16")),
        (".JSON", '\ufeff{"a": [["0.001", "10"], [false, true]], "b": [[1], [0]]}'),
        (".yaml", "A: [[1e-3, 010], [0, 1]]\nB: [1, 0]\nR:\n"),
        (".yml", "---\nbase: &b {B: &r [0, 1]}\nsys:\n  <<: *b\n  A:\n  - [.001, 1e1]\n  - *r\n"),
    ],
)
def test_forms(folder, suffix, content):
    plant = twostep.load_plant(folder(suffix, plant=content) / f"plant{suffix}")
    assert_array_equal(plant.A.toarray(), [[0.001, 10], [0, 1]])


@pytest.mark.parametrize(
    ("suffix", "content", "cause"),
    [
        (".json", '{"A": [[1, 2],\n [3, 4],]}', "line 2, column"),
        (".json", '{"A": [[1, 2], [3]]}', "A, row 2 must be a list of 2 like the first, but has 1"),
        (".json", '{"A": [[1, 2], [3, null]]}', "A, row 2, column 2: None is not a number"),
        (".json", '{"A": [[1, 2], [3, NaN]], "B": [1, 0]}', "A has NaN at row 2, column 2"),
        (".json", '{"A": 1, "A": 2}', "the key 'A' appears twice"),
        (".json", "[[1]]", "must map names to values"),
        (".json", '{"A": {"data": [1], "shape": [1, 1]}}', "but has no row"),
        (".yaml", f"A: {{data: {SPARSE}, row: 0, col: 0, shape: [1, 1]}}", "data of A: {'data'"),
        (".json", '{"A": 1, "B": 1, "state_node": [1, "a"]}', "state_node, entry 2: 'a' is not"),
        pytest.param(".json", "[" * 100_000, "nested too deeply", id="deep JSON"),
        pytest.param(".yaml", "A: " + "[" * 40, "nested too deeply", id="deep YAML"),
        (".yaml", "A: 1\nA: 2", "the key 'A' appears twice"),
        (".yaml", "A: 1:30", "A: '1:30' is not a number"),
        (".yaml", "A: [1 2; 3 4]", "A, entry 1: '1 2; 3 4' is not a number"),
        (".yaml", "A: 1\n\tB: 2", "line 2"),
        (".yaml", "A: 1\n---\nA: 2", "one YAML document, not 2"),
        (".yaml", "A: &a [*a]", "the alias *a is not defined"),
        (".yaml", "A: !!python/object/apply:numpy.eye [2]", "a Python object is never loaded"),
    ],
)
def test_refusals(folder, refusal, suffix, content, cause):
    assert cause in refusal(folder(suffix, plant=content) / f"plant{suffix}")


@pytest.mark.parametrize(
    ("content", "A"),
    [
        (f"{BANNER}% é\n\n2 2 2\n 1 2 +.5\n\n2\t1 1E+1".encode("utf-16"), [[0, 0.5], [10, 0]]),
        ("%%matrixmarket MATRIX Coordinate Pattern Symmetric\r\n2 2 1\r\n2 1", [[0, 1], [1, 0]]),
        ("%%MatrixMarket matrix array real skew-symmetric\n2 2\n3\n", [[0, -3], [3, 0]]),
        ("%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n4\n", [[1, 3], [2, 4]]),
        (f"{BANNER}2 2 1\n1 1 3 \n \n\n\t", [[3, 0], [0, 0]]),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n1\n\n2\n3\n \n", [[1, 2], [2, 3]]),
        (f"{BANNER}2 2 0", [[0, 0], [0, 0]]),
    ],
)
def test_matrix_market(folder, content, A):
    assert_array_equal(twostep.load_plant(folder(".mtx", A=content, B=B_MTX)).A.toarray(), A)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{BANNER}2 2 1\n1 1 0,5\n", "line 3: '1 1 0,5' is not the 3 numbers"),
        (f"{BANNER.replace('real', 'integer')}2 2 1\n1 1 1.5\n", "line 3: '1 1 1.5' is not"),
        (f"{BANNER}2 2 2\n1 1 1\n", "declares 2 entries, but the file lists 1"),
        (f"{BANNER}% a\n2 2 1\n0 1 1\n", "Line 4"),
        (f"{BANNER.replace('general', 'symmetric')}2 2 2\n1 2 1\n2 1 1\n", "on both sides"),
        ("2 2 1\n1 1 1\n", "must begin with %%MatrixMarket"),
    ],
)
def test_matrix_market_refusals(folder, refusal, content, cause):
    message = refusal(folder(".mtx", A=content, B=B_MTX))
    assert message.startswith("A.mtx: ")
    assert cause in message
