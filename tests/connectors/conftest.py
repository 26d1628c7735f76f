from tests.fakes.fixtures import empty_database, mirror_of, naps, serve, use_token  # noqa: F401
