from django.apps import AppConfig


class BudgetsConfig(AppConfig):
    name = "budgets"

    def ready(self) -> None:
        from budgets.evaluations import EVALUATIONS
        from budgets.kinds import BUDGETS
        from labuncert.records.kinds import register

        register(BUDGETS)
        register(EVALUATIONS)
