import re

import pytest

from affinet.cli import main
from affinet.config.files import read_config
from affinet.config.resolve import resolve


@pytest.mark.parametrize(("cell", "family"), [(1, "bernoulli"), (5, "poisson")])
def test_init_writes_a_config_that_fits_the_file(cell, family, tmp_path, capsys):
    ties = tmp_path / "it's #1: $ties.csv"
    ties.write_text(f"id,chess,choir\na,{cell},0\nb,0,1\nc,1,1\n")
    assert main(["init", str(tmp_path / "my study"), "--ties", str(ties)]) == 0
    assert "3 actors, 2 events and 4 ties" in capsys.readouterr().out
    config = resolve(read_config(tmp_path / "my study" / "study.yaml"))
    assert (config["name"], config["data"]["ties"]["path"]) == ("my-study", str(ties))
    assert (config["model"]["family"], config["model"]["dimensions"]) == (family, [0, 1])


def test_init_names_the_key_that_an_unclear_file_needs(tmp_path, capsys):
    (tmp_path / "ties.csv").write_text("id,x,y\na,5,0\nb,0,1\nc,1,1\n")
    assert main(["init", str(tmp_path), "--ties", str(tmp_path / "ties.csv")]) == 0
    assert "Set data.ties.layout" in capsys.readouterr().out


def test_every_commented_line_of_the_template_is_valid(tmp_path):
    main(["init", str(tmp_path)])
    path = tmp_path / "study.yaml"
    path.write_text(re.sub(r"(?m)^( *)# (?= *[a-z_]+:)", r"\1", path.read_text()))
    config = resolve(read_config(path))
    assert (config["data"]["dyads"]["path"], config["report"]["actors"]) == ("pairs.csv", "directors")


def test_init_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "study.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "exists already" in capsys.readouterr().err
    assert (tmp_path / "study.yaml").read_text() == "mine"
