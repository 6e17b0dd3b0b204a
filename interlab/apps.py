from django.apps import AppConfig


class InterlabConfig(AppConfig):
    name = "interlab"

    def ready(self) -> None:
        from interlab.kinds import PROFICIENCY, TRIALS
        from labuncert.records.kinds import register

        register(TRIALS)
        register(PROFICIENCY)
