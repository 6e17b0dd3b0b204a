"""The product's settings, kept away from any real installation on this machine."""

import atexit
import os
import shutil
import tempfile

os.environ["LABUNCERT_HOME"] = tempfile.mkdtemp(prefix="labuncert-test-")
atexit.register(shutil.rmtree, os.environ["LABUNCERT_HOME"], ignore_errors=True)
for name in ("DATABASE_URL", "REDIS_URL", "LABUNCERT_ALLOWED_HOSTS", "LABUNCERT_TIME_ZONE", "LABUNCERT_EMAIL_URL"):
    os.environ.pop(name, None)
if "LABUNCERT_TEST_DATABASE_URL" in os.environ:
    os.environ["DATABASE_URL"] = os.environ["LABUNCERT_TEST_DATABASE_URL"]

from labuncert.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or each test client would index every static file
PDF_IN_PROCESS = True
