"""What trackers call a bug and their highest priorities in other languages."""


def _names(text: str) -> list[str]:
    return [name.strip().casefold() for name in text.split(",")]


# As labels these words mean other things, so they count for types only, as their first word.
BUG_TYPES = frozenset(
    _names(
        "error, errores, defecto, erro, defeito, falha, bogue, anomalie, fehler, programmfehler, defekt, fout,"
        "errore, difetto, anomalia, eroare, błąd, usterka, chyba, hiba, virhe, bugi, fel, bugg, fejl, feil, viga,"
        "villa, hata, σφάλμα, ошибка, баг, дефект, помилка, באג, lỗi, バグ, 不具合, 障害, 缺陷, 故障, 错误, 錯誤, 臭蟲,"
        "漏洞, 버그, 결함"
    )
)

_PRIORITIES = {
    "blocker": "bloqueadora, bloqueador, bloquant, bloquante, blockierend, blokkerend, bloccante, blokujący, blokada,"
    "blokující, блокирующий, блокер, ブロッカー, 阻塞, 致命, 차단",
    "highest": "höchste, sehr hoch, la plus élevée, la plus haute, más alta, muy alta, mais alta, altíssima, hoogste,"
    "massima, najwyższy, nejvyšší, наивысший, высочайший, 最高, 가장 높음,"
    # Redmine's and Mantis's highest
    "immediate, sofort, immédiat, immédiate, inmediata, imediato, imediata, natychmiastowy, немедленный, 今すぐ, 立刻",
}
ENGLISH_PRIORITY = {name: english for english, names in _PRIORITIES.items() for name in _names(names)}
