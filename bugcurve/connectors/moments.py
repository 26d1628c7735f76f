from bugcurve.connectors.timestamps import optional_timestamp as optional_moment
from bugcurve.connectors.timestamps import parse_timestamp as moment

__all__ = ["moment", "optional_moment"]
