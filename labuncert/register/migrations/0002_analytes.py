from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("register", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="method",
            name="analytes",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="method",
            name="analytes_version",
            field=models.PositiveIntegerField(default=0),
        ),
    ]
