"""Why no PDF was made, in words for the user. A request gets 503."""

from django.utils.translation import gettext as _


class NoPdf(Exception):
    may_pass = False  # whether the same request may succeed a little later


class Busy(NoPdf):
    may_pass = True

    def __init__(self) -> None:
        super().__init__(_("The server is busy with other PDFs. Try again in a minute."))


class BrokeDown(NoPdf):
    may_pass = True

    def __init__(self) -> None:
        super().__init__(_("The process that makes PDFs broke down. Try again; the cause is in the server's log."))


class TooSlow(NoPdf):
    def __init__(self, seconds: float) -> None:
        text = _("The PDF was not ready after %(seconds)s s. An administrator can raise LABUNCERT_PDF_SECONDS.")
        super().__init__(text % {"seconds": f"{seconds:g}"})


class TooLarge(NoPdf):
    def __init__(self, megabytes: int) -> None:
        text = _("The PDF needs over %(megabytes)s MB of memory. An administrator can raise LABUNCERT_PDF_MEGABYTES.")
        super().__init__(text % {"megabytes": megabytes})
