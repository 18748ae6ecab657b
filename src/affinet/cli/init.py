"""`affinet init`."""

import json
import re
import shlex
from pathlib import Path
from string import Template

from affinet.cli.run import STUDY_FILE
from affinet.errors import AffinetError
from affinet.store.atomic import write_text


def write_study(folder: Path, ties: Path | None) -> str:
    """Write the config, and return what to tell the user."""
    target, home = folder / STUDY_FILE, folder.resolve()
    if target.exists():
        raise AffinetError(f"{target} exists already, and was left as it is. Edit it, or choose another folder.")
    path, family, dimensions, advice = "ties.csv", "bernoulli", [0, 1, 2], "Set data.ties.path in it to your network."
    if ties:
        file = next((place.resolve() for place in (ties, folder / ties) if place.is_file()), None)
        if not file:
            raise AffinetError(f"There is no file {ties}. Check the path given to --ties.")
        path = (file.relative_to(home) if file.is_relative_to(home) else file).as_posix()
        family, most, advice = _first_look(file)
        dimensions = dimensions[: most + 1]
    name = re.sub(r"[^\w.-]+", "-", home.name)[:80].strip(".-") or "study"
    template = Template(Path(__file__).with_name("study.yaml").read_text(encoding="utf-8"))
    quoted = {key: json.dumps(text, ensure_ascii=False) for key, text in {"name": name, "path": path}.items()}
    write_text(target, template.substitute(quoted, family=family, dimensions=dimensions))
    return f"Wrote {target}. {advice}\nThen run:  cd {shlex.quote(str(folder))} && affinet run"


def _first_look(file: Path) -> tuple[str, int, str]:
    """The family that the values call for, the largest t that fits, and a sentence on what was read."""
    from affinet.clean.load import load_network

    try:
        network = load_network({"ties": {"path": str(file)}}, family="poisson")
    except AffinetError as error:
        return "bernoulli", 2, f"It needs one more setting: {error}"
    counts, (actors, events) = network.ties.max() > 1, network.ties.shape
    found = f"{actors:,} actors, {events:,} events and {(network.ties > 0).sum():,} ties{', as counts' * bool(counts)}"
    return (
        "poisson" if counts else "bernoulli",
        min(actors, events) - 1,
        " ".join([f"{file.name} has {found}.", *network.notes]),
    )
