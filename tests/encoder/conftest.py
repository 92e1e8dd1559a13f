from tests.encoder.fixtures import private_cache, real, tiny  # noqa: F401
