"""One project, written out in each of the forms that people save. Nothing here uses the readers.

A project is a list of issues and one of releases, each a dict of texts as in the plain CSV.
A form writes them to a folder, and returns the settings that read them.
"""

import csv
import io
import json
import random
from datetime import UTC, datetime, timedelta, timezone
from email.utils import format_datetime
from functools import partial
from xml.sax.saxutils import escape

import openpyxl

FIELDS = ["key", "type", "status", "resolution", "priority", "created", "updated", "resolved"]
LISTS = ["affects_versions", "fix_versions", "components"]
TIMES = ("created", "updated", "resolved")
FOOTER = "Generated at Sat Mar 22 10:53:30 UTC 2014 by A User using JIRA 6.2#6252-sha1:aa34."

SERVER = (
    "Key,Issue Type,Status,Resolution,Priority,Created,Updated,Resolved,Affects Version/s,Fix Version/s,Component/s"
)
CLOUD = (
    "Issue key,Issue Type,Status,Resolution,Priority,Created,Updated,Resolved,Affects versions,Fix versions,Components"
)
ENGLISH_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
# Headers, months, and the words for Bug, Closed, Resolved, Open and Reopened.
LANGUAGES = {
    "spanish": (
        "Clave de incidencia,Tipo de Incidencia,Estado,Resolución,Prioridad,Creada,Actualizada,Resuelta,"
        "Versiones afectadas,Versiones corregidas,Componentes",
        "ene feb mar abr may jun jul ago sept oct nov dic",
        "Error,Cerrada,Resuelta,Abierta,Reabierta",
    ),
    "portuguese": (
        "Chave da item,Tipo de item,Status,Resolução,Prioridade,Criado,Atualizado(a),Resolvido,"
        "Versões afetadas,Versões corrigidas,Componentes",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "Erro,Fechada,Resolvido,Aberta,Reaberto",
    ),
    "french": (
        "Clé de ticket,Type de ticket,État,Résolution,Priorité,Création,Mise à jour,Résolue,"
        "Affecte la/les version(s),Version(s) corrigée(s),Composants",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "Bogue,Fermée,Résolue,Ouvert,Rouvert",
    ),
    "german": (
        "Vorgangsschlüssel,Vorgangstyp,Status,Lösung,Priorität,Erstellt,Aktualisiert,Erledigt,"
        "betrifft Version(en),Lösungsversion(en),Komponente(n)",
        "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "Fehler,Geschlossen,Erledigt,Offen,Erneut geöffnet",
    ),
}
DUTCH = "Sleutel,Soort,Toestand,Oplossing,Prioriteit,Gemaakt,Bijgewerkt,Opgelost,Betreft,Opgelost in,Onderdeel"


def simulated_project(size, seed=0):
    chance = random.Random(seed)
    names = ["1.1", "1.9", "1.10", "2.0", "Release 3.0.1"]
    days = ["2019-02-03", "2019-06-14", "2019-11-05", "2020-03-20", ""]
    releases = [
        {"name": n, "release_date": d, "released": str(bool(d)).lower()} for n, d in zip(names, days, strict=True)
    ]
    issues = []
    for number in range(1, size + 1):
        created = datetime(2019, 1, 1, tzinfo=UTC) + timedelta(minutes=chance.randrange(800_000))
        resolved = created + timedelta(minutes=chance.randrange(100_000))
        status = chance.choice(["Closed", "Resolved", "Open", "Reopened", "Patch Available"])
        is_closed = status in ("Closed", "Resolved")
        issues.append(
            {
                "key": f"APP-{number}",
                "type": chance.choice(["Bug", "Bug", "Task"]),
                "status": status,
                "resolution": "Fixed" * is_closed,
                "priority": chance.choice(["Major", "Blocker"]),
                "created": created.isoformat(),
                "updated": (resolved + timedelta(days=40)).isoformat(),
                "resolved": resolved.isoformat() * is_closed,
                "affects_versions": ";".join(chance.sample(names, chance.randrange(4))),
                "fix_versions": "",
                "components": chance.choice(["", "núcleo", "server;client"]),
            }
        )
    return issues, releases


def values(text):
    return [value for value in text.split(";") if value]


def jira_time(months=ENGLISH_MONTHS, twelve_hours=False):
    def write(when):
        clock = f"{when.hour % 12 or 12}:{when:%M} {'AP'[when.hour // 12]}M" if twelve_hours else f"{when:%H:%M}"
        return f"{when:%d}/{months.split()[when.month - 1]}/{when:%y} {clock}"

    return write


def table(issues, headers=None, time=datetime.isoformat, repeated=False, words=""):
    names = dict(zip(FIELDS + LISTS, headers.split(",") if headers else FIELDS + LISTS, strict=True))
    translated = dict(
        zip(["Bug", "Closed", "Resolved", "Open", "Reopened"], filter(None, words.split(",")), strict=False)
    )
    widths = {name: max(1, *(len(values(issue[name])) for issue in issues)) if repeated else 1 for name in LISTS}
    rows = [[names[name] for name in FIELDS + LISTS for _ in range(widths.get(name, 1))]]
    for issue in issues:
        row = [translated.get(issue[name], issue[name]) for name in FIELDS if name not in TIMES]
        row += [time(datetime.fromisoformat(issue[name])) if issue[name] else "" for name in TIMES]
        for name, width in widths.items():
            row += (values(issue[name]) + [""] * width)[:width] if repeated else [issue[name]]
        rows.append(row)
    return rows


def text_of(rows, delimiter=",", line_end="\r\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def release_rows(releases, day=lambda when: f"{when:%Y-%m-%d}"):
    dated = [
        (r["name"], r["release_date"] and day(datetime.fromisoformat(r["release_date"])), r["released"])
        for r in releases
    ]
    return [("name", "release_date", "released"), *dated]


def saved(folder, issue_text, release_text, encoding="utf-8", suffix="csv"):
    paths = {"issues": folder / f"issues.{suffix}", "releases": folder / "releases.txt"}
    paths["issues"].write_bytes(issue_text.encode(encoding))
    paths["releases"].write_bytes(release_text.encode(encoding))
    return paths


def delimited(
    folder, issues, releases, *, encoding="utf-8", delimiter=",", line_end="\r\n", edit=list, day=None, **shape
):
    tables = table(issues, **shape), release_rows(releases, *filter(None, [day]))
    return saved(folder, *(text_of(edit(rows), delimiter, line_end) for rows in tables), encoding)


def jira_server(folder, issues, releases):
    header, *rows = table(issues, SERVER, jira_time(), repeated=True)
    notes = ['A "quoted" word,\nand a second line'] * len(rows)
    notes[1] = "at some.Frame(File.java:1)\n" * 6000
    padded = [[note, f"{key} ", *rest] for note, (key, *rest) in zip(notes, rows, strict=True)]
    footer = [FOOTER] + [""] * len(header)
    return saved(folder, text_of([["Description", *header], *padded, footer]), text_of(release_rows(releases)))


def parts_of(issues):
    """Overlapping, each with an issue as it stood before its last update."""
    step = min(1000, len(issues) // 3)
    stale = {"status": "Open", "resolution": "", "resolved": "", "affects_versions": ""}
    parts = [issues[max(0, start - 5) : start + step] for start in range(0, len(issues), step)]
    closed = next(issue for issue in issues if issue["resolved"] and issue["updated"][:10] > issue["created"][:10])
    return [[*part, closed | stale | {"updated": closed["created"]}] for part in parts]


def several_files(folder, issues, releases):
    for number, part in enumerate(parts_of(issues)):
        rows = table(part, CLOUD, jira_time(twelve_hours=True), repeated=True)
        (folder / f"Jira ({number}).csv").write_text(text_of(rows), encoding="utf-8", newline="")
    (folder / "releases.csv").write_text(text_of(release_rows(releases)), encoding="utf-8", newline="")
    return {"issues": folder / "*.csv", "releases": folder / "releases.csv"}


def files_joined(folder, issues, releases):
    parts = ([*table(part, SERVER, jira_time(), repeated=True), [FOOTER]] for part in parts_of(issues))
    return saved(folder, "".join("\ufeff" + text_of(part) for part in parts), text_of(release_rows(releases)))


def mapped_columns(folder, issues, releases):
    columns = dict(zip(FIELDS + LISTS, DUTCH.split(","), strict=True))
    return delimited(folder, issues, releases, headers=DUTCH, repeated=True) | {"columns": columns}


def xlsx(folder, issues, releases):
    book = openpyxl.Workbook(write_only=True)
    issue_rows = table(issues, CLOUD, lambda when: when.astimezone(UTC).replace(tzinfo=None))
    for title, rows in (("Versions", release_rows(releases, datetime.date)), ("Issues", issue_rows)):
        sheet = book.create_sheet(title)
        for row in [["Export for the release meeting"], [], *rows]:
            sheet.append([cell or None for cell in row])
    book.save(folder / "export.xlsx")
    return {"issues": folder / "export.xlsx", "releases": folder / "export.xlsx"}


def xml(folder, issues, releases):
    def item(issue):
        tags = [(name, issue[name]) for name in FIELDS if name not in TIMES]
        elsewhere = timezone(timedelta(hours=-8))
        tags += [
            (n, format_datetime(datetime.fromisoformat(issue[n]).astimezone(elsewhere))) for n in TIMES if issue[n]
        ]
        tags += [
            (t, v) for t, n in zip(("version", "fixVersion", "component"), LISTS, strict=True) for v in values(issue[n])
        ]
        tags += [("summary", issue.get("title", ""))]
        return "<item>\n" + "".join(f"<{tag}>{escape(text)}</{tag}>\n" for tag, text in tags) + "</item>\n"

    head = (
        '<!-- RSS generated by JIRA -->\n<rss version="0.92"><channel><build-info><version>9.4</version></build-info>'
    )
    text = head + "".join(map(item, issues)) + "</channel></rss>"
    return saved(folder, text, text_of(release_rows(releases)), suffix="xml")


def jira_json(folder, issues, releases):
    def payload(number, issue):
        category = {"key": "done" if issue["resolved"] else "new"}
        fields = {
            "issuetype": {"name": issue["type"]},
            "status": {"name": issue["status"], "statusCategory": category},
            "priority": {"name": issue["priority"]},
            "created": issue["created"],
            "updated": issue["updated"],
            "resolutiondate": issue["resolved"] or None,
            "versions": [{"name": name} for name in values(issue["affects_versions"])],
            "summary": issue.get("title", ""),
        }
        return {"id": str(number), "key": issue["key"], "fields": fields}

    payloads = [payload(*numbered) for numbered in enumerate(issues)]
    pages = [{"total": len(issues), "issues": payloads[start : start + 50]} for start in range(0, len(issues), 50)]
    versions = [
        {"name": r["name"], "released": r["released"] == "true"}
        | ({"releaseDate": d} if (d := r["release_date"]) else {})
        for r in releases
    ]
    return saved(folder, "\n".join(map(json.dumps, pages)), json.dumps(versions), suffix="json")


def _dated(write):
    return partial(delimited, time=write, day=write)


def _in_language(headers, months, words):
    time = jira_time(months, twelve_hours=True)
    return partial(delimited, headers=headers, time=time, words=words, repeated=True, encoding="cp1252", delimiter=";")


def _with_title_and_gaps(rows):
    return [["Bug report", "", ""], ["Date:", "2024-05-01"], [], *rows[:3], [""] * len(rows[0]), [], *rows[3:], [" "]]


FORMS = {
    "jira server": jira_server,
    "jira cloud": partial(
        delimited, headers=CLOUD, time=jira_time(twelve_hours=True), repeated=True, encoding="utf-8-sig"
    ),
    **{name: _in_language(*language) for name, language in LANGUAGES.items()},
    "mapped columns": mapped_columns,
    "several files": several_files,
    "files joined": files_joined,
    "xml": xml,
    "json": jira_json,
    "xlsx": xlsx,
    "utf-16 with tabs": partial(delimited, encoding="utf-16", delimiter="\t"),
    "utf-16 with no mark": partial(delimited, encoding="utf-16-be", line_end="\n"),
    "old mac line ends": partial(delimited, line_end="\r"),
    "upper case": partial(delimited, time=jira_time(), edit=lambda rows: [[c.upper() for c in row] for row in rows]),
    "title and empty rows": partial(delimited, edit=_with_title_and_gaps, delimiter=";"),
    "lists with commas": partial(delimited, edit=lambda rows: [[c.replace(";", ", ") for c in row] for row in rows]),
    "iso with no offset": _dated(lambda when: f"{when:%Y-%m-%d %H:%M:%S}"),
    "iso elsewhere": partial(delimited, time=lambda when: when.astimezone(timezone(timedelta(hours=9))).isoformat()),
    "dotted dates": _dated(lambda when: f"{when:%d.%m.%Y}"),
    "day first": _dated(lambda when: f"{when.day}/{when.month}/{when.year}"),
    "month first": _dated(lambda when: f"{when.month}/{when.day}/{when:%y %I:%M %p}"),
    "excel day numbers": _dated(lambda when: f"{when.toordinal() - 693594},{when.hour * 100 // 24:02}"),
}
