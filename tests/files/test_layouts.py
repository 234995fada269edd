import pytest

import deapsched

VALLADA = "2 2 1\r\n2\r\n0 5 1 6\r\n1 8 0 7\r\nSSD\r\nM0\r\n0 1\r\n2 0\r\nM1\r\n0 3\r\n4 0\r\n"
RABADI = "\n1\n2\n\n5\n6\n\n1 2\n3 4\n"


def load(tmp_path, text, format=None):
    (tmp_path / "shop.txt").write_text(text, newline="")
    return deapsched.load(tmp_path / "shop.txt", format).to_dict()


def test_vallada(tmp_path):
    shop = load(tmp_path, VALLADA)
    assert shop["processing"] == [[5, 6], [7, 8]]
    assert shop["setup"] == [[[0, 1], [2, 0]], [[0, 3], [4, 0]]]
    assert "first_setup" not in shop


def test_rabadi(tmp_path):
    shop = load(tmp_path, RABADI)
    assert (shop["processing"], shop["first_setup"]) == ([[5], [6]], [[1, 4]])
    assert shop["setup"] == [[[1, 2], [3, 4]]]


@pytest.mark.parametrize(
    ("text", "format", "words"),
    [
        (VALLADA[:-5], None, "ends within the setups of M1"),
        (VALLADA.replace("0 3", "0 x"), None, "line 10: 'x' among the setups of M1"),
        (VALLADA.replace("1 8", "0 8"), "vallada", "line 4: each job must list the machines"),
        (RABADI + "9", "rabadi", "line 10: 1 values follow"),
        (RABADI.replace("6", "-6"), "rabadi", "line 6: '-6'"),
        (RABADI, "valada", "Did you mean 'vallada'"),
    ],
)
def test_damage_is_located(tmp_path, text, format, words):
    with pytest.raises(deapsched.InputError, match=words):
        load(tmp_path, text, format)


def test_taillard(tmp_path):
    shop = load(tmp_path, "3 2 873654221 9 8\n1 2 3\n4 5 6\n")
    assert (shop["problem"], shop["processing"]) == ("group_flow", [[1, 4], [2, 5], [3, 6]])


def test_ruiz_sdst(tmp_path):
    shop = load(tmp_path, "2\n1\n5\n6\n0 1\n2 0\n")
    assert (shop["problem"], shop["processing"], shop["setup"]) == (
        "group_flow",
        [[5], [6]],
        [[[0, 1], [2, 0]]],
    )


def test_square_files_are_told_apart_by_their_diagonal(tmp_path):
    assert load(tmp_path, "1 1 5 2")["problem"] == "parallel"
    assert load(tmp_path, "1 1 5 0")["problem"] == "group_flow"
    assert load(tmp_path, "1 1 5 0", "rabadi")["problem"] == "parallel"


def test_hybrid_layouts_are_told_apart_by_their_lines(tmp_path):
    by_job, by_stage = "3\n2\n2 1\n1 4\n2 5\n3 6\n", "3 2\n2 1\n1 2 3\n4 5 6\n"
    for text in (by_job, by_stage):
        shop = load(tmp_path, text)
        assert shop["processing"] == [[1, 1, 4], [2, 2, 5], [3, 3, 6]]
        assert shop["stage"] == ["S1", "S1", "S2"]


def test_a_square_hybrid_file_is_not_guessed(tmp_path):
    square = "2 2\n1 1\n1 2\n3 4\n"
    with pytest.raises(deapsched.InputError, match="Choose one with --format"):
        load(tmp_path, square)
    assert load(tmp_path, square, "carlier-neron")["processing"] == [[1, 3], [2, 4]]
