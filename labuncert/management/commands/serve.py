import signal
import socket
import sys
from typing import Any

import waitress
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.core.wsgi import get_wsgi_application
from django.db import connections

from labuncert.accounts.first_start import setup_path
from labuncert.operations.database import migrate_if_needed
from labuncert.operations.environment import as_sent
from labuncert.operations.supervisor import Supervisor
from labuncert.operations.upgrading import recheck
from labuncert.reports.pdf import PdfUnavailable, load_engine
from labuncert.site.bodies import most_received

ALL_ADDRESSES = ("0.0.0.0", "::")  # noqa: S104


class Command(BaseCommand):
    help = "Bring the database up to date, then run the web server and a worker until Ctrl+C or SIGTERM."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        migrate_if_needed()
        recheck(self.stderr)
        try:
            load_engine()
        except PdfUnavailable as missing:
            self.stderr.write(str(missing))
        name = socket.gethostname() if host in ALL_ADDRESSES else f"[{host}]" if ":" in host else host
        try:
            settings.ALLOWED_HOSTS.append(as_sent(name))
            listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except (OSError, OverflowError, UnicodeError) as error:
            raise CommandError(f"Cannot listen on {host}:{port} ({error}). Choose another with --port.") from None
        server = waitress.create_server(
            get_wsgi_application(),
            sockets=[listener],
            threads=8,
            ident="labuncert",
            clear_untrusted_proxy_headers=not settings.BEHIND_PROXY,
            max_request_body_size=most_received(),
        )
        supervisor = Supervisor()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        try:
            supervisor.start()
            self.announce(f"http://{name}:{listener.getsockname()[1]}")
            server.run()
        finally:
            listener.close()
            supervisor.stop()

    def announce(self, address: str) -> None:
        self.stdout.write(f"labuncert is running at {address}/ with its data in {settings.LABUNCERT_HOME}")
        if path := setup_path():
            address = settings.SITE_URL if settings.BEHIND_PROXY else address
            self.stdout.write(f"Open this one-time link to set up the administrator:\n\n    {address}{path}\n")
        self.stdout.flush()
        connections.close_all()
