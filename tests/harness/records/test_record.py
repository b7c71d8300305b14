import pytest

from twostep.harness.records.record import read_record, write_record


def test_a_record_from_a_later_version(tmp_path, make_record):
    write_record(make_record(), tmp_path)
    path = tmp_path / "result.json"
    path.write_text(path.read_text().replace('"format": 1', '"format": 1, "new_key": 0'))
    assert read_record(tmp_path).status == "solved"
    path.write_text(path.read_text().replace('"format": 1', '"format": 2'))
    with pytest.raises(ValueError, match="format 2 needs a newer twostep"):
        read_record(tmp_path)
