from typing import Any

import django.core.validators
from django.db import migrations, models


def keep_every_change(apps: Any, schema_editor: Any) -> None:
    """An installation that is in use goes on as it did, until its laboratory chooses a share."""
    if apps.get_model("accounts", "User").objects.exists():
        apps.get_model("accounts", "Laboratory").objects.update_or_create(
            pk=1, defaults={"recalculate_above_percent": None}
        )


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="laboratory",
            name="recalculate_above_percent",
            field=models.FloatField(
                blank=True,
                default=5,
                help_text="Smaller moves wait for the periodic review. Leave it empty to recalculate after every change of linked data.",
                null=True,
                validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)],
                verbose_name="recalculate a budget when new rows move its U by more than, %",
            ),
        ),
        migrations.RunPython(keep_every_change, migrations.RunPython.noop),
    ]
