import gc

from django.apps import AppConfig


class LabuncertConfig(AppConfig):
    name = "labuncert"

    def ready(self) -> None:
        # A large table is millions of objects with no cycles. At the default of 700, looking for some takes a third
        # of the time of an import.
        gc.set_threshold(50_000)
