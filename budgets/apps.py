from django.apps import AppConfig


class BudgetsConfig(AppConfig):
    name = "budgets"

    def ready(self) -> None:
        from budgets.evaluations import EVALUATIONS
        from budgets.kinds import BUDGETS
        from budgets.validation_data import VALIDATION_DATA
        from budgets.views import comparison_panel
        from labuncert.records.kinds import register
        from labuncert.register.panels import METHOD_PANELS

        register(BUDGETS)
        register(EVALUATIONS)
        register(VALIDATION_DATA)
        METHOD_PANELS[BUDGETS.slug] = comparison_panel
