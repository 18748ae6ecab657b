"""One network, in the many shapes that people give it. Each writer returns a file's text."""

import numpy as np
import pandas as pd

CLUBS = ["Chess", "Choir", "Drama club", "Kites", "Rowing", "Film society", "Judo", "Crêpes", "Debate", "Go"]


def memberships(seed):
    """Connected, with no node that lacks a tie, so that every shape can hold it."""
    random = np.random.default_rng(seed)
    people, clubs = random.integers(25, 60), random.integers(7, 11)
    ties = (random.random((people, clubs)) < random.uniform(0.15, 0.35, clubs)).astype(int)
    ties[np.arange(people), random.integers(0, clubs, people)] = 1
    ties[random.integers(people)] = 1
    surnames = ["Lee", "Wu", "Diaz", "Okoro", "Roy", "Berg", "Sato", "Novak", "Ali"]
    names = [f"{'ABCDEFG'[n % 7]}na {surnames[n // 7]}" for n in range(people)]
    return pd.DataFrame(ties, pd.Index(names, name="name"), CLUBS[:clubs]), random


def pairs(frame):
    long = frame.stack().rename_axis(["who", "what"]).reset_index(name="tie")
    return long[long.tie > 0].drop(columns="tie").reset_index(drop=True)


def lists(frame, random):
    return [list(random.permutation(frame.columns[row > 0])) for row in frame.to_numpy()]


def coded(tie, none):
    return lambda frame, random: frame.map({1: tie, 0: none}.get).to_csv()


def coded_long(tie, none, column):
    def write(frame, random):
        return frame.map({1: tie, 0: none}.get).stack().rename_axis(["who", "what"]).rename(column).to_csv()

    return write


def with_attributes(*columns, last=False):
    def write(frame, random):
        made = pd.DataFrame({name: random.choice(values, len(frame)) for name, values in columns}, frame.index)
        return pd.concat([frame, made] if last else [made, frame], axis=1).to_csv()

    return write


def in_one_cell(join, **other):
    def write(frame, random):
        columns = {name: random.choice(values, len(frame)) for name, values in other.items()}
        return pd.DataFrame(columns | {"hobbies": list(map(join, lists(frame, random)))}, frame.index).to_csv()

    return write


def choices(heading, filler="", **other):
    def write(frame, random):
        rows = [row + [filler] * (frame.shape[1] - len(row)) for row in lists(frame, random)]
        wide = pd.DataFrame(rows, frame.index).rename(columns=lambda n: heading(n + 1))
        return wide.assign(**{name: random.choice(values, len(frame)) for name, values in other.items()}).to_csv()

    return write


def ragged(separator, header=""):
    def write(frame, random):
        rows = zip(frame.index, lists(frame, random), strict=True)
        return header + "".join(separator.join([name, *items]) + "\n" for name, items in rows)

    return write


def either_order(share, **options):
    def write(frame, random):
        ends = pairs(frame).to_numpy().copy()
        turned = random.random(len(ends)) < share
        turned[3] = True
        ends[turned] = ends[turned, ::-1]
        return pd.DataFrame(ends, columns=["from", "to"]).to_csv(index=False, **options)

    return write


def square(shuffled=False, upper=False):
    def write(frame, random):
        names = [*frame.index, *frame.columns]
        whole = frame.reindex(names, columns=names, fill_value=0)
        order = random.permutation(names) if shuffled else names
        return (whole if upper else whole + whole.T).loc[order, order].to_csv()

    return write


def log(**before):
    def write(frame, random):
        rows = pairs(frame)
        made = {name: [form(n) for n in range(len(rows))] for name, form in before.items()}
        return pd.concat([pd.DataFrame(made), rows], axis=1).to_csv(index=False)

    return write


def halves(table):
    return table.assign(**table.pop("who").str.extract(r"(?P<First_name>\S+) (?P<Surname>\S+)"))


def two_ids_in_matrix(frame, random):
    return halves(frame.reset_index(names="who"))[["First_name", "Surname", *frame.columns]].to_csv(index=False)


def two_ids_in_edges(heading):
    def write(frame, random):
        return (
            halves(pairs(frame))[["First_name", "Surname", "what"]]
            .rename(columns={"what": heading})
            .to_csv(index=False)
        )

    return write


def described_ties(**columns):
    def write(frame, random):
        rows = pairs(frame)
        return rows.assign(**{name: random.choice(values, len(rows)) for name, values in columns.items()}).to_csv(
            index=False
        )

    return write


def two_header_rows(frame, random):
    ticked = frame.mul(frame.columns).assign(sex="f").to_csv(header=False)
    return f"RespondentID,Which clubs?{',' * frame.shape[1]}Sex?\n,{','.join(frame.columns)},Response\n{ticked}"


# Each of these keeps the names of both modes.
NAMED = {
    "1 and 2": coded(1, 2),
    "1 and 6": coded(1, 6),
    "1 and 5": coded(1, 5),
    "1 and -1": coded(1, -1),
    "Yea and Nay": coded("Yea", "Nay"),
    "Present and Absent": coded("Present", "ABSENT"),
    "ja and nein": coded("ja", "nein"),
    "P and A": coded("P", "A"),
    "a word and a blank": coded("member", ""),
    "plus and minus": coded("+", "-"),
    "long 1 and 2": coded_long(1, 2, "answer"),
    "long 1 and 6": coded_long(1, 6, "cast_code"),
    "long Yea and Nay": coded_long("Yea", "Nay", "position"),
    "long accepted and declined": coded_long("accepted", "declined", "status"),
    "long P and A": coded_long("P", "A", "mark"),
    "sex and grade": with_attributes(("sex", [1, 2]), ("grade", [9, 10, 11])),
    "sex as 0 and 1": with_attributes(("Gender", [0, 1])),
    "unnamed attributes": with_attributes(("v1", [1, 2, 3]), ("v2", range(18, 70))),
    "year and elevation last": with_attributes(("Year", [1999, 2004]), ("Elevation (m)", range(0, 900, 7)), last=True),
    "a measurement": with_attributes(("NDVI", [0.25, 0.5, 0.71])),
    "semicolons": in_one_cell("; ".join),
    "bars": in_one_cell("|".join, age=range(18, 70), town=["Ely", "Rye"]),
    "commas": in_one_cell(", ".join),
    "and": in_one_cell(" and ".join),
    "line breaks": in_one_cell("\n".join),
    "Python lists": in_one_cell(lambda items: str([str(item) for item in items])),
    "R vectors": in_one_cell(lambda items: "c(" + ", ".join(f'"{item}"' for item in items) + ")"),
    "choices": choices("choice {}".format),
    "choices with NA and attributes": choices("act{}".format, "NA", sex=["f", "m"], age=range(18, 70)),
    "choices with none": choices("Q7_{}".format, "None"),
    "ticked boxes": lambda frame, random: frame.mul(frame.columns).rename(columns="Q3 {}".format).to_csv(),
    "ragged": ragged(","),
    "ragged under a short header": ragged("\t", "person\tclubs\n"),
    "ragged under a title": ragged(";", "Clubs of the school\n\n"),
    "either order": either_order(0.5),
    "one edge turned": either_order(0),
    "either order without a header": either_order(0.5, header=False),
    "both directions": lambda frame, random: pd.DataFrame(
        np.r_[pairs(frame), pairs(frame).iloc[:, ::-1]], columns=["a", "b"]
    ).to_csv(index=False),
    "square": square(),
    "square and shuffled": square(shuffled=True),
    "square with one triangle": square(upper=True),
    "row keys with gaps": log(id=lambda n: 3 * n + 7),
    "dates": log(Date=lambda n: f"2021-05-{1 + n // 20:02}"),
    "dates under another name": log(when=lambda n: f"{1 + n // 20} May 2021", at=lambda n: f"{7 + n % 5}:30"),
    "timestamps": log(Zeitstempel=lambda n: f"2021-05-01T07:{n // 60:02}:{n % 60:02}Z"),
    "a site and a date first": log(site=lambda n: f"S{n % 5}", date=lambda n: f"2021-05-{1 + n % 7:02}"),
    "a flag on each tie": described_ties(is_chair=[0, 0, 1]),
    "a tenure on each tie": described_ties(tenure=range(9)),
    "a constant beside the ties": described_ties(congress=[116]),
    "attributes with a stranger among them": with_attributes(
        ("age", range(18, 70)), ("pets", [0, 1]), ("sex", [1, 2]), last=True
    ),
    "numbered rows": lambda frame, random: frame.reset_index().rename_axis("No.").to_csv(),
    "two header rows": two_header_rows,
    "two sites": log(place=lambda n: ["north", "south"][n % 2]),
    "two ids in a matrix": two_ids_in_matrix,
    "two ids in an edge list": two_ids_in_edges("what"),
    "two ids beside a named event": two_ids_in_edges("club"),
}


def link_table(*names, **more):
    def write(frame, random):
        rows, columns = np.nonzero(frame.to_numpy())
        table = pd.DataFrame(np.c_[1 + np.arange(len(rows)), rows + 1, columns + 1], columns=names)
        return table.assign(**more).to_csv(index=False)

    return write


def transactions(frame, random):
    rows = pairs(frame.set_axis(range(1, len(frame) + 1)))
    return rows.assign(day="2016-10-30", clock=rows["who"].map("10:{:02}:11".format))[
        ["day", "clock", "who", "what"]
    ].to_csv(index=False, header=False)


def baskets(separator, item=str):
    return lambda frame, random: "".join(separator.join(map(item, row)) + "\n" for row in lists(frame, random))


def numbered_choices(frame, random):
    return choices("club{}".format, 0)(frame.set_axis(range(1, frame.shape[1] + 1), axis=1), random)


# These number one mode or both.
NUMBERED = {
    "link table": link_table("id", "user_id", "group_id"),
    "link table in camel case": link_table("Id", "PlaylistId", "TrackId", created_at="2020-01-01 10:00:00"),
    "link table with plain names": link_table("nr", "recipe", "ingredient"),
    "baskets": baskets(","),
    "baskets of numbers": baskets(" ", lambda club: str(1 + CLUBS.index(club))),
    "choices as numbers": numbered_choices,
    "choices as numbers under any heading": lambda *network: numbered_choices(*network).replace("club", "org"),
    "a log of transactions": transactions,
}
