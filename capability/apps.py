from django.apps import AppConfig


class CapabilityConfig(AppConfig):
    name = "capability"

    def ready(self) -> None:
        from capability.kinds import CHARTS, STUDIES
        from capability.views import method_panel
        from labuncert.records.kinds import register
        from labuncert.register.panels import METHOD_PANELS

        register(STUDIES)
        register(CHARTS)
        METHOD_PANELS[CHARTS.slug] = method_panel
