import pytest

from retour.files.text import printable, read_text
from retour.models.errors import InputError
from retour.models.language.decoding import decode

TEXT = "name,lat\nMusée de l'Œuvre,48.5\nChâteau,48.6\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_is_recognised_without_a_word(encoding, line_end):
    warnings = []
    assert decode(TEXT.replace("\n", line_end).encode(encoding), warn=warnings.append) == TEXT
    assert warnings == []


def test_a_guessed_code_page_is_announced_with_a_sample_and_the_flag():
    warnings = []
    assert decode(TEXT.encode("cp1252"), warn=warnings.append) == TEXT
    [warning] = warnings
    assert "cp1252" in warning and "'Musée' on line 2" in warning and "--encoding" in warning


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Эрмитаж", "cp1251"),
        ("浅草寺", "cp932"),
        ("故宫博物院", "gb18030"),
        ("경복궁", "cp949"),
        ("뢨겹롄", "cp949"),
        ("Karlův", "cp1250"),
        ("Łazienki", "cp1250"),
        ("Musée", "mac_roman"),
    ],
)
def test_too_little_to_go_on_shows_the_choices_and_the_flag_settles_it(name, encoding):
    data = f"name\n{name}\n".encode(encoding)
    with pytest.raises(InputError, match=f"line 2 .*--encoding.*{encoding} gives '{name}'"):
        decode(data)
    assert decode(data, encoding) == f"name\n{name}\n"


def test_a_longer_text_in_another_script_is_detected():
    text = (
        "Красная площадь и собор Василия Блаженного\nГосударственный исторический музей\n"
        "Парк культуры и отдыха имени Горького\nСмотровая площадка на Воробьевых горах\n"
        "Большой театр оперы и балета\nНоводевичий монастырь и старое кладбище\nМузей космонавтики\n"
    )
    warnings = []
    assert decode(text.encode("cp1251"), warn=warnings.append) == text
    assert "cp1251" in warnings[0]


def test_one_stray_byte_does_not_garble_the_rest():
    warnings = []
    assert decode(TEXT.encode() + b"Caf\xe9,48.7\n", warn=warnings.append) == TEXT + "Café,48.7\n"
    assert "line 4" in warnings[0] and "'Café'" in warnings[0]
    with pytest.raises(InputError, match="line 4 is not UTF-8, though other lines are"):
        decode(TEXT.encode() + "Эрмитаж,59.9\n".encode("cp1251"))


@pytest.mark.parametrize("text", ["\ufeffname,", "Musée, Château, Œuvre, Élysée, "])
def test_a_stray_byte_is_mended_after_a_mark_or_within_one_line(text):
    assert decode(text.encode() + b"Caf\xe9", warn=lambda _: None) == text.lstrip("\ufeff") + "Café"


def test_padding_is_dropped():
    assert decode(b"name,lat\nTower\0,48.5\n\x1a") == "name,lat\nTower,48.5\n"


def test_mistakes_name_the_file_and_the_cause(tmp_path):
    path = tmp_path / "list.csv"
    with pytest.raises(InputError, match=r"cannot read .*list\.csv: No such file"):
        read_text(path)
    path.write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    with pytest.raises(InputError, match=r"list\.csv: this is not a text file"):
        read_text(path)
    with pytest.raises(InputError, match="'klingon' is unknown"):
        read_text(path, "klingon")


def test_control_characters_are_shown_not_obeyed():
    assert printable("é\x1b[2J\n") == "é\\x1b[2J\\n"
