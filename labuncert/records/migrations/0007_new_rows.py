import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0006_plain_names_and_result_version"),
        ("register", "0002_analytes"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="NewRows",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "sources",
                    models.TextField(
                        help_text="The ids of the revisions that its links would now take in place of theirs."
                    ),
                ),
                ("weighed", models.TextField(blank=True, help_text="The same, when `weight` was found.")),
                ("weight", models.JSONField(default=dict)),
                ("percent", models.FloatField(help_text="The laboratory's share at that time.", null=True)),
                ("counts", models.BooleanField(default=False, help_text="They put the revision out of date.")),
                ("attempt", models.PositiveSmallIntegerField(default=0)),
                ("heard_at", models.DateTimeField(help_text="While a worker has it in hand.", null=True)),
            ],
        ),
        migrations.AddField(
            model_name="revision",
            name="amended_at",
            field=models.PositiveIntegerField(
                help_text="The last revision that did more than add rows. Null for this one.", null=True
            ),
        ),
        migrations.AddField(
            model_name="revision",
            name="gathers",
            field=models.BooleanField(
                default=False, help_text="It has all the rows since the last that gathers or is whole."
            ),
        ),
        migrations.AddIndex(
            model_name="revision",
            index=models.Index(
                condition=models.Q(("gathers", True)), fields=["record", "number"], name="gathering_revisions"
            ),
        ),
        migrations.AddField(
            model_name="newrows",
            name="revision",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="records.revision"
            ),
        ),
    ]
