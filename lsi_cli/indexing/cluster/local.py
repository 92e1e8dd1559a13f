"""A Dask cluster on this machine, which no other user of it can join.

Whoever reaches a scheduler can run code on its workers, and every local user reaches the loopback
address. So all connections need a TLS certificate that is made for this one run.
"""

import logging
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from lsi_cli.errors import missing_extra, option_name
from lsi_cli.workers import child_environment

START_SECONDS = 60
_LOOPBACK = "127.0.0.1"
_HTTP_ROUTES = "distributed.scheduler.http.routes", "distributed.worker.http.routes"
"""Dask always opens an HTTP port, which needs no certificate. Without routes it tells nothing."""


@contextmanager
def local_cluster(jobs: int) -> Iterator[tuple[str, Any]]:
    """The scheduler's address, and the Security that a client needs.

    Its workers are commands, so no script needs a __main__ guard.
    """
    # An optional extra, and slow to import.
    import dask.config
    from distributed import LocalCluster, Security

    try:
        security = Security.temporary()
    except ImportError:
        raise missing_extra("dask", option_name("scheduler", "local")) from None
    with (
        TemporaryDirectory() as private,
        dask.config.set({name: [] for name in _HTTP_ROUTES}),
        LocalCluster(
            n_workers=0,
            host=_LOOPBACK,
            protocol="tls",
            security=security,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0", "dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        command = _worker_command(cluster.scheduler_address, security, Path(private))
        no_routes = {"DASK_" + name.upper().replace(".", "__"): "[]" for name in _HTTP_ROUTES}
        quiet = subprocess.DEVNULL
        workers = [
            subprocess.Popen(
                command,
                env=child_environment() | no_routes,
                stdin=quiet,
                stdout=quiet,
                stderr=quiet,
            )
            for _ in range(jobs)
        ]
        try:
            cluster.wait_for_workers(jobs, timeout=START_SECONDS)
            yield cluster.scheduler_address, security
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def _worker_command(scheduler: str, security: Any, private: Path) -> list[str]:
    """The certificate and its key are left in a folder that only this user can read."""
    certificate = private / "certificate.pem"
    key = private / "key.pem"
    certificate.write_text(security.tls_worker_cert)
    key.write_text(security.tls_worker_key)
    return [
        *(sys.executable, "-P", "-m", "distributed.cli.dask_worker", scheduler),
        *("--tls-ca-file", str(certificate), "--tls-cert", str(certificate), "--tls-key", str(key)),
        *("--host", _LOOPBACK, "--protocol", "tls", "--dashboard-address", f"{_LOOPBACK}:0"),
        *("--nthreads", "1", "--no-dashboard", "--no-nanny"),
        *("--memory-limit", "0", "--death-timeout", "10"),
    ]
