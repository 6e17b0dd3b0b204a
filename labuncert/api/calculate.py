"""``POST calculate/<kind>/``: a document in, a result out, and nothing stored."""

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labuncert.calc import KINDS, Kind, calculate


def _view(name: str, kind: Kind) -> type[APIView]:
    class Calculate(APIView):
        @extend_schema(
            operation_id=f"calculate_{name.replace('-', '_')}",
            description=kind.document.__doc__,
            request=kind.document,
            responses={200: kind.result},
        )
        def post(self, request: Request) -> Response:
            return Response(calculate(name, request.data))

    return Calculate


def calculation_urls() -> list[URLPattern]:
    return [path(f"calculate/{name}/", _view(name, kind).as_view()) for name, kind in KINDS.items()]
