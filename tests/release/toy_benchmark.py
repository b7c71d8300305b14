"""The quickest suite that `bench/perf.py` can time. Its time means nothing."""


def test_toy(benchmark):
    benchmark.pedantic(sum, ([1, 2],))
    benchmark.extra_info["calibration_s"] = 1e-6
