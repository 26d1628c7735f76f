"""The config and the database of a `serve`, which outlives many edits of the file."""

from bugcurve.config import Config, load_config_leniently, read_config_text
from bugcurve.storage import Database


class ServedConfig:
    """The last config that could be read stays in force, so that a broken file's failed runs can be recorded."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.database = Database(config.database, config.path.parent)
        self._text: str | None = None

    def reload(self) -> Config:
        """The same object as before, unless the settings have changed."""
        text = read_config_text(self.config.path)
        if text != self._text and (config := load_config_leniently(self.config.path)) != self.config:
            if config.database != self.config.database:
                previous, self.database = self.database, Database(config.database, config.path.parent)
                previous.close()
            self.config = config
        self._text = text
        return self.config

    def close(self) -> None:
        self.database.close()
