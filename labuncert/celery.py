"""The Celery app. It queues in Redis where REDIS_URL is set, and otherwise in a SQLite file of its own."""

import os

from celery import Celery
from kombu.transport.sqlalchemy import Transport

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labuncert.settings")

# As a transport option this would be handed on to SQLAlchemy, which refuses it.
Transport.polling_interval = 0.1

app = Celery("labuncert")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
