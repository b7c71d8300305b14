"""Small files that declare huge contents are refused before memory is taken for them."""

import io
import os
import struct
import tracemalloc
import zipfile

import h5py
import numpy as np
import pytest
import scipy.sparse as sp

from twostep.plants import limits

HUGE = 2**31 - 1


@pytest.fixture
def cheap_refusal(refusal):
    def message(path):
        refusal(path)  # the reader's imports are not to be counted
        tracemalloc.start()
        try:
            text = refusal(path)
            assert tracemalloc.get_traced_memory()[1] < 5 * limits.MiB
        finally:
            tracemalloc.stop()
        return text

    return message


@pytest.mark.parametrize(
    ("shape", "cause"),
    [((10**5, 10**5), "past the limit"), ((2**40, 2**40), "past the"), ((9000, 9000), "damaged")],
)
def test_npz(tmp_path, cheap_refusal, shape, cause):
    header = io.BytesIO()
    fields = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    with zipfile.ZipFile(tmp_path / "plant.npz", "w") as archive:
        archive.writestr("A.npy", header.getvalue())
    assert cause in cheap_refusal(tmp_path / "plant.npz")


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("A", [np.ones((3, 7)), sp.eye_array(3, 7), np.ones((3, 7), object)])
def test_mat(save, cheap_refusal, A, nested):
    path = save("v5.mat", **({"sys": {"A": A}} if nested else {"A": A}))
    path.write_bytes(
        path.read_bytes().replace(struct.pack("<ii", 3, 7), struct.pack("<ii", HUGE, 7))
    )
    assert f"declares a size of {HUGE} x 7, past the limit" in cheap_refusal(path)


def test_mat73(save, cheap_refusal):
    dense, sparse = save("v73.mat", B=1), save("sparse73.mat", A=np.eye(2), B=np.eye(2))
    with h5py.File(dense, "r+") as file:
        file.create_dataset("A", (10**5, 10**5), float, chunks=(10, 10))
    with h5py.File(sparse, "r+") as file:
        file["A"].attrs["MATLAB_sparse"] = HUGE
    assert "10,000,000,000 entries, past the limit" in cheap_refusal(dense)
    assert "past the limit of 20,000,000 rows" in cheap_refusal(sparse)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        (f"coordinate real general\n{HUGE} {HUGE} 1", "past the limit"),
        (f"coordinate real general\n9 9 {HUGE}", "past the limit"),
        ("array real general\n100000 100000", "past the limit"),
        ("array real general\n9000 9000", "but the file lists 0"),
    ],
)
def test_matrix_market(folder, cheap_refusal, header, cause):
    assert cause in cheap_refusal(folder(".mtx", A=f"%%MatrixMarket matrix {header}\n"))


def test_sparse_json(save, cheap_refusal):
    A = {"shape": [HUGE, HUGE], "row": [0], "col": [0], "data": [1]}
    assert "past the limit" in cheap_refusal(save("dense.json", A=A))


def test_yaml_aliases(folder, cheap_refusal):
    lines = [f"v{i}: &v{i} [{', '.join([f'*v{i - 1}'] * 10)}]" for i in range(1, 12)]
    path = folder(".yaml", plant="\n".join(["v0: &v0 1", *lines, "A: *v11"]))
    assert "more than the limit of 25,000,000" in cheap_refusal(path / "plant.yaml")


def test_a_workbook_that_unpacks_to_too_much(save, cheap_refusal):
    path = save("plant.xlsx", A=1, B=1)
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, HUGE)  # a member's unpacked size
    path.write_bytes(data)
    assert "the unpacked workbook takes 2,049 MiB" in cheap_refusal(path)


def test_files_past_the_limit(save, any_format, cheap_refusal):
    path = save(any_format, A=np.eye(2), B=np.eye(2))
    file = next(path.glob("A.*")) if path.is_dir() else path
    os.truncate(file, limits.MAX_BINARY_BYTES + 1)  # a hole, which takes no disk space
    assert "4,097 MiB, past the limit" in cheap_refusal(path)
    file.unlink()
