from labuncert.records import plug_ins


class BudgetsConfig(plug_ins.PlugIn):
    name = "budgets"

    def ready(self) -> None:
        super().ready()
        # Both import models, which are not loaded when this module is.
        from budgets.samples import results
        from labuncert.records.jobs import running

        running.RUNNERS[results.JOB_KIND] = results.run_job
