import pytest
from benchmark_files import FILES

from retour.files.benchmarks import read_benchmark
from retour.models.errors import InputError


def written(tmp_path, kind, change=lambda text: text):
    (path := tmp_path / f"file.{kind}").write_text(change(FILES[kind]))
    return path


@pytest.mark.parametrize("kind", FILES)
def test_line_endings_and_marks_change_nothing(tmp_path, kind):
    plain = read_benchmark(written(tmp_path, kind))
    (saved := tmp_path / "saved.txt").write_bytes(FILES[kind].replace("\n", " \r\n").encode("utf-16"))
    assert (read_benchmark(saved).travel == plain.travel).all() and read_benchmark(saved).kind == plain.kind


@pytest.mark.parametrize("kind", FILES)
def test_a_malformed_number_is_reported_with_its_line(tmp_path, kind):
    lines = FILES[kind].splitlines()
    number = max(
        n for n, line in enumerate(lines) if len(line.split()) >= 2 and line.split()[0][-1].isdigit()
    )
    lines[number] = " ".join([*lines[number].split()[:-1], "x7"])
    with pytest.raises(InputError, match=rf"line {number + 1}\b"):
        read_benchmark(written(tmp_path, kind, lambda _: "\n".join(lines)))


def test_an_empty_or_missing_file_is_named(tmp_path):
    for path in (written(tmp_path, "tsp", lambda _: ""), tmp_path / "missing.tsp"):
        with pytest.raises(InputError, match=path.name):
            read_benchmark(path)
