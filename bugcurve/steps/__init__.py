"""The plain steps that commands call and flows compose. Each joins storage to the pure parts."""
