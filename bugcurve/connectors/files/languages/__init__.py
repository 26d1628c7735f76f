"""What JIRA, GitHub and people call things, in English, Spanish, Portuguese, French and German."""

import re
import unicodedata
from functools import lru_cache

_NOT_A_LETTER_OR_DIGIT = re.compile(r"[\W_]+")


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return _NOT_A_LETTER_OR_DIGIT.sub("", unicodedata.normalize("NFKD", text[:200]).casefold())


def _words(names: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(folded, names.split(","))))


# Where a file has several of a field's headers, the earliest here wins.
ISSUE_HEADERS = {
    "key": _words(
        "issue key, work item key, key, clave de incidencia, clave de la incidencia, clave de actividad, clave,"
        "chave da item, chave do item, chave, clé de ticket, clé du ticket, clé, vorgangsschlüssel, schlüssel,"
        "number, issue number, bug id, ticket id, issue id, id de la incidencia, id da item, id de ticket,"
        "vorgangs-id, id"
    ),
    "type": _words(
        "issue type, work type, work item type, tipo de incidencia, tipo de actividad, tipo de item,"
        "type de ticket, type de demande, vorgangstyp, type, tipo, typ"
    ),
    "status": _words("status, state, estado, état, statut"),
    "status_category": _words(
        "status category, categoría de estado, categoria do status, catégorie d'état, statuskategorie"
    ),
    "resolution": _words("resolution, state reason, resolución, resolução, lösung"),
    "priority": _words("priority, prioridad, prioridade, priorité, priorität, severity"),
    "created": _words(
        "created, created at, created on, created date, date created, creation date, creada, creado,"
        "fecha de creación, criado, data de criação, création, date de création, créé, erstellt, erstellt am,"
        "opened, opened at, date opened, open date, reported, date reported, date"
    ),
    "updated": _words(
        "updated, updated at, updated on, updated date, last updated, last modified, actualizada, actualizado,"
        "atualizado(a), atualizado, mise à jour, mis à jour, aktualisiert"
    ),
    "resolved": _words(
        "resolved, resolved at, resolved on, resolved date, resolution date, date resolved, closed at, closed on,"
        "closed date, date closed, resuelta, resuelto, fecha de resolución, resolvido, résolu, résolue,"
        "date de résolution, erledigt, gelöst, closed"
    ),
    "status_changed": _words("status category changed"),
    "title": _words("summary, title, resumen, resumo, résumé, zusammenfassung"),
    "url": _words("html url, url, link"),
    "milestone": _words("milestone, milestone title"),
    "pull_request": _words("is pull request, is pr, pull request, pull request url"),
    "labels": _words("labels, label, tags, etiquetas, rótulos, étiquettes, stichwörter"),
    "affects_versions": _words(
        "affects versions, affects version, affected versions, affected version, versiones afectadas,"
        "versión(es) afectada(s), versões afetadas, affecte la/les version(s), versions affectées,"
        "versions concernées, betrifft version(en), betroffene versionen, found in version, found in,"
        "versions, version, release"
    ),
    "fix_versions": _words(
        "fix versions, fix version, versiones corregidas, versión(es) correctora(s), versões corrigidas,"
        "version(s) corrigée(s), lösungsversion(en)"
    ),
    "components": _words("components, component, componentes, composants, komponenten"),
}
LIST_FIELDS = ("labels", "affects_versions", "fix_versions", "components")
VAGUE_HEADERS = _words("date, severity, versions, version, release")
GITHUB_HEADERS = _words("number, state reason, created at, is pull request, is pr, html url, milestone")

RELEASE_HEADERS = {
    "release_name": _words(
        "tag, tag name, version, version name, release name, name, release, versión, versão, nombre, nome, nom"
    ),
    "release_date": _words(
        "release date, published at, released at, released on, date released, published, ship date,"
        "fecha de publicación, fecha de lanzamiento, data de lançamento, date de livraison, date de publication,"
        "veröffentlichungsdatum, releasedatum, date, fecha, data, datum"
    ),
    "released": _words("released, is released, shipped, status, estado, état"),
    "prerelease": _words("prerelease, is prerelease"),
    "draft": _words("draft, is draft"),
}

SERIES_HEADERS = {
    "start": _words("start, start date, from, week starting"),
    "time": _words(
        "time, t, end, end date, to, week ending, date, day, week, month, quarter, year, period, interval, sprint,"
        "days, weeks, months, hours, hour, fecha, día, semana, mes, tiempo, data, jour, semaine, mois, temps,"
        "datum, tag, woche, monat, zeit"
    ),
    "count": _words(
        "count, counts, fc, new bugs, new failures, failures, failure count, failed, failed packages, bugs,"
        "bug count, defects, faults, fault, errors, found, fallos, errores, falhas, erros, défaillances, anomalies,"
        "fehler, anzahl, total"
    ),
    "gap": _words("gap, gaps, if, tbf, time between failures, interfailure time, interfailure times, interarrival"),
    "failure_time": _words("ft, failure time, failure times, failure date, first failure, failed at, failed on"),
}
PACKAGE_HEADERS = {
    "package": _words("package, package name, component, module, name"),
    "population": _words("population, initial population, total packages"),
    "survivors": _words("survivors, surviving, surviving packages, remaining, at risk"),
}
CUMULATIVE_HEADER = re.compile(r"cumul|kumul|^cum|cum$|^cfc$|runningtotal|sofar|todate")

CLOSED_STATUSES = frozenset(
    _words(
        "closed, resolved, done, fixed, complete, completed, cancelled, canceled, rejected, duplicate, won't fix,"
        "won't do, cerrada, cerrado, resuelta, resuelto, finalizada, finalizado, listo, hecho, cancelada, cancelado,"
        "fechada, fechado, resolvido, resolvida, concluído, concluída, itens concluídos, feito,"
        "fermé, fermée, résolu, résolue, terminé, terminée, fini, annulé, geschlossen, erledigt, gelöst, fertig"
    )
)
OPEN_STATUSES = frozenset(
    _words(
        "open, opened, new, reopened, to do, backlog, in progress, in review, indeterminate,"
        "abierta, abierto, reabierta, reabierto, por hacer, tareas por hacer, en curso, en progreso,"
        "aberta, aberto, reaberta, reaberto, a fazer, tarefas pendentes, itens pendentes, em andamento,"
        "ouvert, ouverte, rouvert, rouverte, réouvert, à faire, en cours,"
        "offen, neu, erneut geöffnet, zu erledigen, aufgaben, in arbeit, in bearbeitung"
    )
)
UNRESOLVED = frozenset(
    _words(
        "unresolved, reopened, sin resolver, no resuelta, não resolvido, não resolvido(s), non résolu, non résolue,"
        "nicht erledigt, ungelöst"
    )
)
YES = frozenset(_words("true, t, yes, y, 1, x, verdadero, sí, verdadeiro, sim, vrai, oui, wahr, ja"))
NO = frozenset(_words("false, f, no, n, 0, falso, não, faux, non, falsch, nein"))
RELEASED = YES | {*_words("released, shipped, published, archived, publicada, lançada, publiée, veröffentlicht")}
UNRELEASED = NO | {
    *_words("unreleased, not released, planned, sin publicar, não lançada, non publiée, nicht veröffentlicht")
}
# How scripts and people write an empty cell.
BLANKS = frozenset(("", "-", "--", "---", "–", "—", "n/a", "#n/a", "na", "nan", "nat", "none", "null", "\\n", "[]"))

MONTH_NAMES = (
    _words("january, enero, janeiro, janvier, januar, jänner"),
    _words("february, febrero, fevereiro, février, februar"),
    _words("march, marzo, março, mars, märz, maerz, mrz"),
    _words("april, abril, avril"),
    _words("may, mayo, maio, mai"),
    _words("june, junio, junho, juin, juni"),
    _words("july, julio, julho, juillet, juli"),
    _words("august, agosto, août"),
    _words("september, septiembre, setiembre, setembro, septembre"),
    _words("october, octubre, outubro, octobre, oktober"),
    _words("november, noviembre, novembro, novembre"),
    _words("december, diciembre, dezembro, décembre, dezember"),
)
WEEKDAY_NAMES = _words(
    "monday, tuesday, wednesday, thursday, friday, saturday, sunday,"
    "lunes, martes, miércoles, jueves, viernes, sábado, domingo, segunda, terça, quarta, quinta, sexta,"
    "lundi, mardi, mercredi, jeudi, vendredi, samedi, dimanche,"
    "montag, dienstag, mittwoch, donnerstag, freitag, samstag, sonntag"
)
DATE_FILLERS = frozenset(_words("t, at, of, st, nd, rd, th, de, a, las, às, er, um, uhr, feira"))
