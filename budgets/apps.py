from django.apps import AppConfig


class BudgetsConfig(AppConfig):
    name = "budgets"

    def ready(self) -> None:
        from budgets.comparison_views import comparison_panel
        from budgets.kinds import BUDGETS, EVALUATIONS, VALIDATION_DATA
        from labuncert.records.kinds import register
        from labuncert.register.panels import METHOD_PANELS

        register(BUDGETS)
        register(EVALUATIONS)
        register(VALIDATION_DATA)
        METHOD_PANELS[BUDGETS.slug] = comparison_panel
