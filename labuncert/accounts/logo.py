"""The laboratory's logo, drawn anew as a small PNG so that nothing but its pixels reaches a report."""

import io
from base64 import b64encode

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image

MOST_PIXELS = 25_000_000


def as_data_url(content: bytes) -> str:
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
            if image.width * image.height > MOST_PIXELS:
                raise ValueError
            drawn = image.convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise ValidationError(_("The logo must be a PNG or JPEG picture of up to 25 megapixels.")) from None
    drawn.thumbnail((600, 240))
    drawn.save(png := io.BytesIO(), "PNG", optimize=True)
    return f"data:image/png;base64,{b64encode(png.getvalue()).decode()}"
